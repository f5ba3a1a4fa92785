// One set of panels, filled again whenever a stay is chosen.

const captions = embedded("captions");
const panels = [await distancePanel(), await attendancePanel(), await absencesPanel()];
if (!data.line) panels.push(await mapPanels());
let chosen;

function choose(number) {
  chosen = data.views[number];
  const { title, period, position, facts, flags } = captions[number];
  find("#title").textContent = title;
  find("#period").textContent = period;
  find("#position").value = position;
  find("#copy").textContent = "Copy";
  find("#flags").replaceChildren(...flags.map((flag) => element("span", flag)));
  find("#facts").replaceChildren(...facts.map(([name, value]) => element("div", element("dt", name), element("dd", value))));
  markChosen(number);
  const [fixes, ground] = [fixesOf(data.subjects[chosen.subject]), groundAround(chosen.center)];
  panels.forEach((fill) => fill(chosen, fixes, ground));
  showTimes(chosen.frame);
}

find("#copy").onclick = async ({ target }) => {
  find("#position").select();
  try {
    await navigator.clipboard.writeText(find("#position").value);
    target.textContent = "Copied";
  } catch {
    target.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
};
for (const button of findAll("#span button")) {
  button.onclick = () => showTimes(button.dataset.span === "frame" ? chosen.frame : data.subjects[chosen.subject].extent);
}
find("#drag").hidden = !hasMouse;
onChoice(choose);
choose(0);
document.body.dataset.ready = "";
