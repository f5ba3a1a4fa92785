// The few ways in which the page uses BokehJS.

const make = (name, properties = {}) => new (Bokeh.Models[name] ?? Bokeh.Models.get(name))(properties);
const field = (name) => ({ field: name });
const table = (...names) => make("ColumnDataSource", { data: Object.fromEntries(names.map((n) => [n, []])) });
const range = (start = 0, end = 1) => make("Range1d", { start, end });
const setRange = (target, [start, end]) => target.setv({ start, end, reset_start: start, reset_end: end });

const SLACK = data.gap / 1000; // Times in the page are rounded.

// A finger on a chart must still scroll the page.
const hasMouse = matchMedia("(pointer: fine)").matches;

function chart(properties) {
  return make("Plot", {
    sizing_mode: "stretch_both",
    toolbar_location: null,
    outline_line_color: null,
    background_fill_color: null,
    border_fill_color: null,
    lod_threshold: null,
    x_range: range(),
    y_range: range(),
    ...properties,
  });
}

function draw(plot, kind, source, properties) {
  const renderer = make("GlyphRenderer", { data_source: source, glyph: make(kind, properties) });
  plot.add_renderers(renderer);
  return renderer;
}

function drawTrack(plot, source, name, { size, alpha, lineAlpha }) {
  const [x, y, hue] = [field("x"), field("y"), colour(name)];
  draw(plot, "Line", source, { x, y, line_color: hue, line_alpha: lineAlpha, line_width: 0.7 });
  return draw(plot, "Scatter", source, { x, y, size, fill_color: hue, fill_alpha: alpha, line_color: null });
}

function addAxis(plot, kind, side, properties) {
  const font = getComputedStyle(document.body).fontFamily;
  const axis = make(kind, {
    axis_line_color: side === "below" ? colour("context") : null,
    major_tick_line_color: side === "below" ? colour("context") : null,
    minor_tick_line_color: null,
    major_tick_in: 0,
    major_tick_out: 3,
    major_label_text_color: colour("muted"),
    major_label_text_font: font,
    axis_label_text_color: colour("muted"),
    axis_label_text_font: font,
    axis_label_text_font_size: "11px",
    axis_label_text_font_style: "normal",
    axis_label_standoff: 3,
    ...properties,
  });
  plot.add_layout(axis, side);
  return axis;
}

function addHover(plot, renderer, tooltips, times = []) {
  const spelled = times.map(([label, name]) => [label, data.dated ? `@${name}{%F %H:%M} UTC` : `@${name}`]);
  const formatters = Object.fromEntries(times.filter(() => data.dated).map(([, n]) => [`@${n}`, "datetime"]));
  const tool = make("HoverTool", { renderers: [renderer], tooltips: [...spelled, ...tooltips], formatters });
  if ("limit" in tool.properties) tool.limit = 1;
  plot.add_tools(tool);
}

async function mount(plot, holder) {
  const page = new (Bokeh.require("document").Document)();
  page.add_root(plot);
  await Bokeh.embed.add_document_standalone(page, holder.appendChild(element("div")));
}

// Split fixes into those of a period and the others. A row of NaN breaks the line where some are left out.
function byPeriod(t, columns, [start, end]) {
  const pick = (keep) => {
    const rows = [];
    t.forEach((time, i) => {
      if (keep(time)) rows.push(i);
      else if (rows.at(-1) >= 0) rows.push(-1);
    });
    const picked = ([name, values]) => [name, Float64Array.from(rows, (i) => (i < 0 ? NaN : values[i]))];
    return Object.fromEntries(Object.entries(columns).map(picked));
  };
  return [pick((s) => s >= start - SLACK && s <= end + SLACK), pick((s) => s < start - SLACK || s > end + SLACK)];
}
