"use strict";

const FLASH = 0.35; // seconds for which a sample shows as a halo
const TRAIL = 60; // seconds of its path that a robot leaves behind

/** How many of the sorted values are at most `value`. */
function countUpTo(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function length(metres) {
  if (metres === null) return "unknown";
  return metres >= 1 ? `${metres.toFixed(2)} m` : `${(metres * 100).toFixed(1)} cm`;
}

function setUp(root) {
  const run = JSON.parse(root.querySelector("script").textContent);
  const [canvas, button, slider, speed, readout] = ["canvas", "button", "input", "select", "output"].map(
    (name) => root.querySelector(name),
  );
  const pen = canvas.getContext("2d");
  const [left, right, bottom, top] = run.view;
  let playing = null; // the pending animation frame

  function draw() {
    const time = Number(slider.value);
    const width = canvas.clientWidth;
    if (!width) return;
    const height = Math.round(Math.min(Math.max((width * (top - bottom)) / (right - left), 160), 500));
    const density = window.devicePixelRatio;
    canvas.style.height = `${height}px`;
    [canvas.width, canvas.height] = [width * density, height * density];
    pen.scale(density, density);
    const scale = Math.min(width / (right - left), height / (top - bottom));
    const place = (x, y) =>
      x === null || y === null
        ? null
        : [width / 2 + (x - (left + right) / 2) * scale, height / 2 - (y - (bottom + top) / 2) * scale];

    const moment = Math.max(countUpTo(run.times, time) - 1, 0);
    const next = Math.min(moment + 1, run.times.length - 1);
    const share = Math.max((time - run.times[moment]) / (run.times[next] - run.times[moment] || 1), 0);
    const now = (series) =>
      series[moment] === null || series[next] === null
        ? series[moment]
        : series[moment] + share * (series[next] - series[moment]);

    function line(points, colour, thickness) {
      pen.beginPath();
      for (const point of points) if (point) pen.lineTo(...point);
      [pen.strokeStyle, pen.lineWidth] = [colour, thickness];
      pen.stroke();
    }
    function circle(centre, radius, colour, filled) {
      if (!centre) return;
      pen.beginPath();
      pen.arc(...centre, radius, 0, 2 * Math.PI);
      [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [colour, colour, 1.5];
      if (filled) pen.fill();
      else pen.stroke();
    }

    const rough = 70 / scale;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const cell = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
    const [originX, originY] = place(0, 0);
    for (let x = originX % (cell * scale); x < width; x += cell * scale) line([[x, 0], [x, height]], "#eceef1", 1);
    for (let y = originY % (cell * scale); y < height; y += cell * scale) line([[0, y], [width, y]], "#eceef1", 1);
    for (const [x1, y1, x2, y2] of run.walls) line([place(x1, y1), place(x2, y2)], "#555b66", 4);
    for (const [x, y, radius] of run.posts) circle(place(x, y), radius * scale, "#555b66", true);

    const epoch = run.epochs.filter((one) => one.start <= time + 0.01).pop();
    const running = epoch !== undefined && time <= epoch.end + 0.01;
    const centres = run.names.map((_, robot) => place(now(run.x[robot]), now(run.y[robot])));
    const radius = Math.max(run.radius * scale, 7);
    for (const edge of running ? epoch.edges : []) line(edge.map((robot) => centres[robot]), "#b9bec7", 1.5);
    const planned = running && epoch.plan.length > 0 && time <= epoch.arrival;
    (planned ? epoch.plan : []).forEach((path, robot) => {
      const waypoints = path.map((at) => place(...at));
      pen.setLineDash([2, 4]);
      line(waypoints, run.colours[robot], 2);
      pen.setLineDash([]);
      for (const at of waypoints) circle(at, 3, run.colours[robot], true);
    });
    run.colours.forEach((colour, robot) => {
      const from = Math.min(countUpTo(run.times, time - TRAIL), moment);
      const trail = run.x[robot].slice(from, moment + 1).map((x, past) => place(x, run.y[robot][from + past]));
      line([...trail, centres[robot]], `${colour}90`, 2);
      pen.setLineDash([4, 4]);
      const slot = place(now(run.slotX[robot]), now(run.slotY[robot]));
      circle(slot, radius + run.tolerance * scale, colour, false);
      pen.setLineDash([]);
    });
    let samples = 0;
    [pen.font, pen.textAlign, pen.textBaseline] = ["600 12px system-ui, sans-serif", "center", "middle"];
    run.colours.forEach((colour, robot) => {
      const taken = countUpTo(run.samples[robot], time);
      samples += taken;
      if (!centres[robot]) return;
      const age = taken ? (time - run.samples[robot][taken - 1]) / FLASH : 1;
      pen.globalAlpha = Math.max(0.45 * (1 - age), 0);
      circle(centres[robot], radius + 6 + 12 * Math.min(age, 1), colour, true);
      pen.globalAlpha = running && epoch.members[robot] ? 1 : 0.4;
      circle(centres[robot], radius, colour, true);
      pen.globalAlpha = 1;
      const fits = pen.measureText(run.names[robot]).width < 1.8 * radius;
      pen.fillStyle = fits ? "#fff" : "#222";
      pen.fillText(run.names[robot], centres[robot][0], centres[robot][1] - (fits ? 0 : radius + 9));
    });
    line([[14, height - 14], [14 + cell * scale, height - 14]], "#222", 2);
    pen.fillStyle = "#222";
    pen.fillText(`${Number(cell.toPrecision(1))} m`, 14 + (cell * scale) / 2, height - 25);

    const bound = now(run.bounds);
    readout.textContent = [
      `${time.toFixed(1)} s`,
      running ? `${planned ? "following a plan to" : "running in"} “${epoch.shape}”` : "holding",
      `error ${length(now(run.errors))}`,
      ...(planned ? [`${length(now(run.slotErrors))} from the moving slots`] : []),
      bound === null ? "no bound" : `bound ${length(bound)}`,
      `${samples} samples`,
    ].join(" · ");
  }

  function pause() {
    cancelAnimationFrame(playing);
    [playing, button.textContent] = [null, "Play"];
  }

  function play() {
    const end = Number(slider.max);
    let time = Number(slider.value) >= end - 1e-6 ? Number(slider.min) : Number(slider.value);
    let before = null;
    function step(clock) {
      time += (Number(speed.value) * (clock - (before ?? clock))) / 1000;
      [before, slider.value] = [clock, time];
      draw();
      if (time < end) playing = requestAnimationFrame(step);
      else pause();
    }
    [playing, button.textContent] = [requestAnimationFrame(step), "Pause"];
  }

  button.addEventListener("click", () => (playing === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    draw();
  });
  for (const link of root.closest("article").querySelectorAll("[data-time]")) {
    link.addEventListener("click", () => {
      pause();
      slider.value = link.dataset.time;
      draw();
      root.scrollIntoView({ block: "center" });
    });
  }
  window.addEventListener("resize", draw);
  slider.value = slider.max;
  draw();
}

document.querySelectorAll(".player").forEach(setUp);
