// The report's 3-D pattern: quadrilaterals painted from back to front on a plain canvas.
"use strict";
(() => {
  const element = (id) => document.getElementById(id);
  const data = JSON.parse(element("pattern").textContent);
  if (!data) return;
  const bytes = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
  const unit = new Float32Array(bytes(data.unit).buffer);
  const levels = bytes(data.levels);
  const count = data.rows * data.columns;
  const canvas = element("solid"), pen = canvas.getContext("2d"), slider = element("frequency");
  const GREY = [158, 158, 158], CENTRE = [470, 450], AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
  const { middle, reach } = bounds();
  const RADIUS = 400 / Math.max(...reach.map((far, axis) => far - middle[axis] + 0.03));
  let [elevation, azimuth] = data.view.map((angle) => (angle * Math.PI) / 180);
  let waiting = false;

  // The middle of the box that holds every frequency's solid, and how far each axis must reach to leave it.
  function bounds() {
    const low = [-0.1, -0.1, -0.1], high = [0.3, 0.3, 0.3];
    levels.forEach((code, i) => {
      for (let axis = 0; axis < 3; axis++) {
        const value = (unit[3 * (i % count) + axis] * (code & 127)) / 127;
        low[axis] = Math.min(low[axis], value);
        high[axis] = Math.max(high[axis], value);
      }
    });
    return { middle: low.map((value, axis) => (value + high[axis]) / 2), reach: high.map((value) => value + 0.12) };
  }

  // From the antenna's axes to right, down and toward the eye.
  function projection() {
    const [ce, se, ca, sa] = [Math.cos(elevation), Math.sin(elevation), Math.cos(azimuth), Math.sin(azimuth)];
    return (direction, length) => {
      const [x, y, z] = middle.map((offset, axis) => RADIUS * (direction[axis] * length - offset));
      const ahead = x * ca + y * sa;
      return [CENTRE[0] + y * ca - x * sa, CENTRE[1] + ahead * se - z * ce, ahead * ce + z * se];
    };
  }

  function facets(project) {
    const codes = levels.subarray(slider.value * count), points = [], found = [];
    for (let i = 0; i < count; i++) {
      points.push(project(unit.subarray(3 * i, 3 * i + 3), (codes[i] & 127) / 127));
    }
    for (let i = 0; i < count - data.columns; i++) {
      if (i % data.columns === data.columns - 1) continue;
      const nodes = [i, i + data.columns, i + data.columns + 1, i + 1];
      const level = nodes.reduce((sum, node) => sum + (codes[node] & 127), 0) / 4;
      if (!level) continue;
      const corners = nodes.map((node) => points[node]);
      const [u, v] = [0, 1].map((first) => corners[first + 2].map((value, axis) => value - corners[first][axis]));
      const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
      const light = 0.72 + (0.28 * Math.abs(normal[2])) / (Math.hypot(...normal) || 1);
      const colour = nodes.some((node) => codes[node] > 127) ? GREY : data.colours[Math.round(level)];
      found.push({ corners, paint: `rgb(${colour.map((part) => Math.round(part * light))})` });
    }
    return found;
  }

  // In short pieces, so that the solid hides the parts behind it.
  function axes(project) {
    const pieces = [];
    AXES.forEach((direction, axis) => {
      for (let i = 0; i < 40; i++) {
        const ends = [i, i + 1].map((step) => project(direction, (reach[axis] * step) / 40));
        pieces.push({ corners: ends, paint: "#444", width: 2 });
      }
    });
    return pieces;
  }

  function colourBar() {
    data.colours.forEach((colour, i) => {
      pen.fillStyle = `rgb(${colour})`;
      pen.fillRect(940, 770 - 5 * (i + 1), 28, 6);
    });
    pen.fillStyle = "#222";
    pen.textAlign = "left";
    for (let level = 10 * Math.floor(data.top / 10); level >= data.top - data.span; level -= 10) {
      pen.fillText(`– ${level}`.replace("-", "−"), 966, 130 + (640 * (data.top - level)) / data.span);
    }
    pen.textAlign = "right";
    pen.fillText(data.quantity, 1090, 90);
  }

  function draw() {
    const project = projection(), shapes = [...facets(project), ...axes(project)];
    for (const shape of shapes) shape.depth = shape.corners.reduce((sum, p) => sum + p[2], 0) / shape.corners.length;
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.lineJoin = "round";
    for (const shape of shapes.sort((a, b) => a.depth - b.depth)) {
      pen.fillStyle = pen.strokeStyle = shape.paint;
      pen.lineWidth = shape.width || 1;
      pen.beginPath();
      for (const [x, y] of shape.corners) pen.lineTo(x, y);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
    Object.assign(pen, { font: "26px sans-serif", textAlign: "center", textBaseline: "middle", fillStyle: "#222" });
    [..."xyz"].forEach((name, i) => pen.fillText(name, ...project(AXES[i], reach[i] + 0.05).slice(0, 2)));
    colourBar();
    element("chosen").textContent = data.names[slider.value];
    waiting = false;
  }

  function turn(right, down) {
    azimuth -= right;
    elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, elevation + down));
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  let last = null;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!last) return;
    turn((event.clientX - last.clientX) / 120, (event.clientY - last.clientY) / 120);
    last = event;
  });
  canvas.addEventListener("lostpointercapture", () => (last = null));
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!step) return;
    event.preventDefault();
    turn(step[0] / 6, step[1] / 6);
  });
  Object.assign(slider, { max: data.names.length - 1, value: data.first, disabled: data.names.length < 2 });
  slider.addEventListener("input", draw);
  element("viewer").hidden = false;
  draw();
})();
