// The two maps: close up, and over the whole range.

async function groundMap(holder, look) {
  const plot = chart({ min_border: 0 });
  const [during, other] = [table("x", "y", "t"), table("x", "y", "t")];
  const [region, square] = [table("xs", "ys"), table("xs", "ys")];
  const shape = { xs: field("xs"), ys: field("ys") };
  const site = make("ColumnDataSource", { data: { x: [0], y: [0] } });
  draw(plot, "MultiPolygons", region, { ...shape, fill_color: colour("map"), fill_alpha: 0.25, line_color: null });
  drawTrack(plot, other, "context", look);
  addHover(plot, drawTrack(plot, during, "stay", look), [], [["Fix", "t"]]);
  draw(plot, "MultiPolygons", region, { ...shape, fill_color: null, line_color: colour("map"), line_width: 2 });
  // White under ink shows on any background.
  for (const [line_color, line_width] of [["white", 4], [colour("ink"), 2]]) {
    const stroke = { fill_color: null, line_color, line_width };
    draw(plot, "MultiPolygons", square, { ...shape, ...stroke });
    draw(plot, "Scatter", site, { x: field("x"), y: field("y"), ...look.site, ...stroke });
  }
  if (hasMouse) {
    const wheel = make("WheelZoomTool", { modifiers: { ctrl: true } });
    plot.add_tools(make("PanTool"), wheel);
    plot.toolbar.active_scroll = wheel;
  }
  await mount(plot, find(".chart", holder));

  const { x_range: xs, y_range: ys } = plot;
  let ground, home, pending;

  function lookAt(x, y, perPixel) {
    const [wide, tall] = [(holder.clientWidth * perPixel) / 2, (holder.clientHeight * perPixel) / 2];
    setRange(xs, [x - wide, x + wide]);
    setRange(ys, [y - tall, y + tall]);
  }

  function reset() {
    if (!home || !holder.clientWidth) return;
    const [[west, east], [south, north]] = home;
    const perPixel = Math.max((east - west) / holder.clientWidth, (north - south) / holder.clientHeight);
    lookAt((west + east) / 2, (south + north) / 2, 1.12 * perPixel);
  }

  function zoom(factor) {
    lookAt((xs.start + xs.end) / 2, (ys.start + ys.end) / 2, (factor * (xs.end - xs.start)) / holder.clientWidth);
  }

  function decorate() {
    const perPixel = (xs.end - xs.start) / holder.clientWidth / ground.stretch((ys.start + ys.end) / 2);
    const power = 10 ** Math.floor(Math.log10(110 * perPixel));
    const metres = power * [5, 2, 1].find((digit) => digit === 1 || digit * power <= 110 * perPixel);
    find(".scale", holder).textContent = spellLength(metres);
    find(".scale", holder).style.width = `${metres / perPixel}px`;
    const corners = ground.inWorld && [ground.inWorld(xs.start, ys.end), ground.inWorld(xs.end, ys.start)];
    layTiles(find(".tiles", holder), corners, false);
    clearTimeout(pending);
    pending = setTimeout(() => layTiles(find(".tiles", holder), corners, true), 120);
  }

  [xs, ys].forEach((each) => each.change.connect(decorate));
  onBackground(decorate);
  new ResizeObserver(reset).observe(holder);
  findAll(".zoom button", holder).forEach((button, i) => (button.onclick = [() => zoom(0.5), () => zoom(2), reset][i]));

  return {
    fill(shown) {
      ground = shown.ground;
      [during.data, other.data] = shown.fixes;
      [region.data, square.data] = [shown.region, shown.square];
    },
    fit(bounds) {
      home = bounds;
      reset();
      decorate();
    },
  };
}

async function mapPanels() {
  const close = await groundMap(find("#close"), {
    size: 3.5, alpha: 0.5, lineAlpha: 0.1, site: { marker: "cross", size: 10 },
  });
  const whole = await groundMap(find("#range"), { size: 2.5, alpha: 0.5, lineAlpha: 0.25, site: { size: 14 } });

  return (view, fixes, ground) => {
    const placed = (a, b) => {
      const points = a.map((each, i) => ground.place(each, b[i]));
      return [points.map(([x]) => x), points.map(([, y]) => y)];
    };
    const shape = (polygons) => {
      const rings = polygons.map((polygon) => polygon.map((ring) => placed(...ring.map(series))));
      const axis = (k) => (rings.length ? [rings.map((polygon) => polygon.map((ring) => ring[k]))] : []);
      return { xs: axis(0), ys: axis(1) };
    };
    const [x, y] = placed(fixes.a, fixes.b);
    const shown = {
      ground,
      fixes: byPeriod(fixes.t, { x, y, t: fixes.t.map(onAxis) }, view.period),
      region: shape(view.region),
      square: shape(view.square),
    };
    const near = [-view.reach, view.reach];
    close.fill(shown);
    whole.fill(shown);
    close.fit([near, near]);
    if (data.lonlat) find("#background").disabled = !ground.inWorld;
    return (span) => {
      const held = span === "stay" ? shown.fixes[0] : { x, y };
      whole.fit([held.x, held.y].map((values) => extremes(values, near)));
    };
  };
}
