// FieldPlayer plays a grid's run: the map of inconsistency, the entities, and a chart of both.
class FieldPlayer {
  constructor(element, field) {
    const worst = field.frames.reduce((best, frame, i) => (frame.differing > field.frames[best].differing ? i : best), 0);
    Object.assign(this, { field, cursor: worst, oldest: field.frames.reduce((age, frame) => Math.max(age, ...(frame.ages ?? [])), 1) });
    this.slider = html("input", { type: "range", min: 0, max: field.frames.length - 1, "aria-label": "Step", oninput: () => this.seek(+this.slider.value) });
    this.position = html("b", { id: "position", role: "status" });
    this.playButton = html("button", { id: "play", class: "primary", onclick: () => this.toggle() }, "Play");
    [this.picture, this.chart, this.state] = [html("div", {}), html("div", {}), html("div", { class: "list" })];
    const key = (sign, kind, text) => html("span", {}, html("b", { class: kind }, sign), text);
    const thinned = [field.sample > 1 && `one entity in ${field.sample}`, field.stride > 1 && `one step in ${field.stride}`].filter(Boolean).join(" and ");
    element.replaceChildren(
      html("div", { class: "card controls" }, this.playButton, this.slider, this.position, html("span", { class: "faint" }, "← → step · Space plays")),
      html("div", { class: "columns" },
        html("div", { class: "card" }, this.picture,
          html("p", { class: "legend" }, key("■", "key-marked", "marked, darker when older"), key("●", "key-right", "right"), key("✕", "bad", "wrong"),
            key("○", "key-missing", "where it should be"), key("┅", "bad", "partition"), thinned ? html("span", { class: "faint" }, `${thinned} is drawn`) : null)),
        html("div", {},
          html("div", { class: "card" }, html("h2", {}, "Marked and really different cells"), this.chart),
          html("div", { class: "card" }, html("h2", {}, "This step"), this.state))));
    this.render();
  }

  seek(cursor) {
    this.cursor = Math.max(0, Math.min(cursor, this.field.frames.length - 1));
    this.render();
  }

  toggle() {
    const atEnd = () => this.cursor === this.field.frames.length - 1;
    if (!this.timer && atEnd()) this.seek(0);
    this.timer = this.timer ? clearInterval(this.timer) : setInterval(() => (atEnd() ? this.toggle() : this.seek(this.cursor + 1)), 120);
    this.playButton.textContent = this.timer ? "Pause" : "Play";
  }

  press(event) {
    const move = moveOf(event), plays = event.key === " " && event.target !== this.playButton;
    if (move) this.seek(this.cursor + move);
    if (plays) this.toggle();
    return Boolean(move || plays);
  }

  render() {
    const { frames, cells } = this.field, frame = frames[this.cursor];
    this.slider.value = this.cursor;
    this.position.textContent = `step ${frame.step} of ${frames.at(-1).step}`;
    this.picture.replaceChildren(this.drawField(frame));
    this.chart.replaceChildren(this.drawChart());
    this.state.replaceChildren(...Object.entries({
      "marked cells": `${frame.marked} of ${cells}`, "really different": frame.differing,
      "wrong entities": frame.wrong, "lost entities": frame.lost, "doubled entities": frame.doubled,
    }).map(([name, value]) => html("div", { class: "row" }, html("span", {}, name), html("span", {}, `${value}`))));
  }

  drawField(frame) {
    const { width, height, columns, tile, shards: [across, down] } = this.field, [w, h] = [width / across, height / down];
    const dots = (kind, list = [], shape) => svg("path", { class: kind, d: list.map((x, i) => (i % 2 ? "" : `M${x} ${list[i + 1]}${shape}`)).join("") });
    const corner = (shard) => [(shard % across) * w, Math.floor(shard / across) * h];
    const side = ([a, b]) => {
      const [x, y] = corner(b);
      return b - a === across ? `M${x} ${y}h${w}` : corner(a)[1] === y ? `M${x} ${y}v${h}` : "";
    };
    return svg("svg", { class: "field", viewBox: `-6 -6 ${width + 12} ${height + 12}`, role: "img", "aria-label": "The field" },
      (frame.ages ?? []).map((age, i) => {
        const [x, y] = [(i % columns) * tile, Math.floor(i / columns) * tile];
        return age > 0 && svg("rect", { class: "marked", x, y, width: Math.min(tile, width - x), height: Math.min(tile, height - y), opacity: 0.1 + (0.4 * age) / this.oldest },
          svg("title", {}, `age ${age}`));
      }),
      dots("right", frame.right, "h0"), dots("missing", frame.missing, "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"), dots("stray", frame.strays, "m-3-3l6 6m0-6l-6 6"),
      Array.from({ length: across * down }, (_, shard) => {
        const [x, y] = corner(shard);
        return [svg("rect", { class: "shard", x, y, width: w, height: h }), across * down <= 64 && svg("text", { x: x + 6, y: y + 20 }, `shard ${shard}`)];
      }),
      svg("path", { class: "cut", d: (frame.cuts ?? []).map(side).join("") }));
  }

  drawChart() {
    const { frames } = this.field, [left, right, top, bottom] = [40, 380, 22, 190], most = Math.max(1, ...frames.map((frame) => frame.marked));
    const [first, last] = [frames[0].step, frames.at(-1).step], x = scale(first, last, left, right), y = scale(0, most, bottom, top);
    const line = (key, i, label) => [
      svg("path", { class: "stair", stroke: hue(i), "stroke-dasharray": dashes(i), d: "M" + frames.map((frame) => `${x(frame.step)} ${y(frame[key])}`).join("L") }),
      svg("path", { class: "stair", stroke: hue(i), "stroke-dasharray": dashes(i), d: `M${left + 110 * i} 8h20` }), svg("text", { x: left + 110 * i + 26, y: 12 }, label),
    ];
    const now = x(frames[this.cursor].step);
    return svg("svg", { viewBox: "0 0 392 212", role: "img", "aria-label": "Marked and really different cells, by step" },
      roundValues(0, most, 4, 1).map((v) => [svg("line", { class: "grid", x1: left, x2: right, y1: y(v), y2: y(v) }), svg("text", { class: "tick", x: left - 5, y: y(v) + 4, "text-anchor": "end" }, `${v}`)]),
      roundValues(first, last, 5, 1).map((v) => svg("text", { class: "tick", x: x(v), y: bottom + 15, "text-anchor": "middle" }, `${v}`)),
      line("marked", 0, "marked"), line("differing", 1, "really different"), svg("line", { class: "cursor", x1: now, x2: now, y1: top, y2: bottom }));
  }
}

const playAnimation = (element, field) => new FieldPlayer(element, field);
