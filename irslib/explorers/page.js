// Builds an explorer's page: sliders, canvases and a readout, in the host page's theme.
const THEMES = {
  light: { text: "#222832", paper: "#ffffff", grid: "#e2e4e8", muted: "#666c75", linear: "#d55e00", quadratic: "#0072b2", quantized: "#b87a00", optimized: "#b04f85", twisted: "#4b1d91" },
  dark: { text: "#ced6dd", paper: "#14181e", grid: "#333a44", muted: "#9ca4af", linear: "#ff9548", quadratic: "#56b4e9", quantized: "#e69f00", optimized: "#e39cc4", twisted: "#c3a6ff" },
};

// Round-off leaves a null at about −300 dB, and the peak a hair under 0 dB.
function decibels(power) {
  if (power < 1e-18) return "−∞\u00a0dB (no\u00a0power)";
  return `${IRS.db(power).toFixed(1).replace(/^-(?=0\.0)/, "").replace("-", "−")}\u00a0dB`;
}

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function hostIsDark() {
  const { documentElement, body } = window.parent.document;
  return documentElement.dataset.theme === "dark" || body?.dataset.jpThemeLight === "false";
}

// Each move of a slider is an input event, so that a slide can repeat it in another window.
const announce = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));

// A slider jumps to a finger at once, even if the finger came to scroll the page. So
// the jump is held back until the finger lifts or moves sideways.
function onSlide(input, onMove) {
  let touch;
  const release = () => {
    input.value = touch.wanted ?? touch.held;
    touch = undefined;
    announce(input);
  };
  input.addEventListener("pointerdown", ({ pointerType, screenX, screenY }) => {
    touch = pointerType === "touch" ? { screenX, screenY, held: input.value } : undefined;
  });
  input.addEventListener("pointermove", ({ screenX, screenY }) => {
    if (touch && Math.abs(screenX - touch.screenX) > Math.max(6, Math.abs(screenY - touch.screenY))) release();
  });
  input.addEventListener("pointerup", () => touch && release());
  for (const end of ["touchend", "touchcancel"]) input.addEventListener(end, () => (touch = undefined));
  input.addEventListener("input", () => {
    if (touch) [touch.wanted, input.value] = [input.value, touch.held];
    else onMove();
  });
}

// A slider has more steps than pixels, so a button on each side takes one step.
function addSlider(parent, name, [text, min, max, step, value], onMove) {
  const row = element("div", parent, { className: "slider" });
  element("label", row, { htmlFor: name, textContent: text });
  const shown = element("span", row), track = element("div", row);
  const button = (sign, word, steps) =>
    element("button", track, { textContent: sign, ariaLabel: `${text}: ${word}`, tabIndex: -1 })
      .addEventListener("click", () => { input.stepUp(steps); announce(input); });
  button("−", "less", -1);
  const input = element("input", track, { type: "range", id: name, min, max, step, value: SETTINGS[name] ?? value });
  onSlide(input, onMove);
  button("+", "more", 1);
  return { name, row, input, shown };
}

// controls: { name: [label, min, max, step, value] }. panels: their titles.
// draw(values, plots, colors) paints the panels and returns the readout's text.
function mount({ controls, panels, draw, height = 230 }) {
  const slide = window.frameElement?.closest("[data-sliders]");
  const root = element("div", document.body, { className: slide ? "scene projected" : "scene" });
  root.style.setProperty("--height", `${height}px`);
  const sliders = element("div", root, { className: "sliders" });
  const inputs = Object.entries(controls).map(([name, control]) => addSlider(sliders, name, control, render));
  if (slide?.dataset.sliders) {
    for (const { name, row } of inputs) row.hidden = !slide.dataset.sliders.split(" ").includes(name);
  }
  const grid = element("div", root, { className: "panels" });
  const canvases = panels.map((title) => {
    const figure = element("figure", grid);
    element("figcaption", figure, { textContent: title });
    return element("canvas", figure, { role: "img", ariaLabel: title });
  });
  const readout = element("p", root, { role: "status" });

  function render() {
    if (!root.clientWidth) return;
    const theme = hostIsDark() ? "dark" : "light";
    const colors = THEMES[theme];
    const { style } = document.documentElement;
    style.colorScheme = theme;
    for (const [name, color] of Object.entries(colors)) style.setProperty(`--${name}`, color);
    const values = {};
    for (const { name, input, shown } of inputs) {
      values[name] = Number(input.value);
      shown.textContent = input.value.replace("-", "−");
    }
    // A slide enlarges the frame about three times on a large screen.
    const ratio = (window.devicePixelRatio || 1) * (slide ? 3 : 1);
    readout.textContent = draw(values, canvases.map((canvas) => new Plot(canvas, colors, ratio)), colors);
    if (window.frameElement && !slide) window.frameElement.style.height = `${root.offsetHeight + 2}px`;
  }

  // The frame's neighbours ask for JavaScript, and speak of a notebook, which a slide is not.
  window.frameElement?.closest(".explorer")?.querySelectorAll(slide ? "p, small" : "p").forEach((note) => note.remove());
  const themeWatcher = new MutationObserver(render);
  for (const host of [window.parent.document.documentElement, window.parent.document.body]) {
    themeWatcher.observe(host, { attributeFilter: ["data-theme", "data-jp-theme-light"] });
  }
  window.addEventListener("resize", render);
  // After Back, the browser puts the sliders where they were, and fires no input event.
  window.addEventListener("pageshow", render);
  render();
}
