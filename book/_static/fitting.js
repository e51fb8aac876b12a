// Fits displayed equations to a narrow screen, and marks whatever must still scroll.
{
  const SMALLEST = 0.75; // the most that an equation's type may shrink
  const all = (selector) => [...document.querySelectorAll(`.bd-article :is(${selector})`)];
  const overflows = (element) => element.scrollWidth > element.clientWidth;

  // First the number moves to a line of its own, as in TeX. Then the type shrinks.
  function fitEquations() {
    const equations = all("div.math:has(mjx-container)");
    for (const equation of equations) {
      equation.classList.remove("crowded");
      equation.style.removeProperty("--fit");
    }
    const crowded = equations.filter(overflows);
    for (const equation of crowded) equation.classList.add("crowded");
    // Glyphs are set on whole pixels, so the width is not quite proportional to the size.
    for (let fit = 0.98; fit >= SMALLEST; fit -= 0.02) {
      for (const equation of crowded.filter(overflows)) equation.style.setProperty("--fit", fit);
    }
  }

  // The keyboard can reach what scrolls sideways, and the style sheet gives it a sign.
  function markScrollers() {
    const candidates = all("div.math, pre, .listing, .pst-scrollable-table-container, .cell_output, .output");
    const scrolling = new Set(candidates.filter(overflows));
    for (const element of candidates) {
      element.classList.toggle("scrolls", scrolling.has(element));
      if (scrolling.has(element)) element.tabIndex = 0;
      else element.removeAttribute("tabindex");
    }
  }

  function fitToScreen() {
    fitEquations();
    markScrollers();
  }

  // Resolves once the pictures, formulas and fonts are in, and nothing will move any more.
  window.laidOut = new Promise((resolve) => window.addEventListener("load", resolve))
    .then(() => window.MathJax?.startup?.promise)
    .then(() => document.fonts.ready)
    .then(fitToScreen);

  // A phone also reports a resize when its address bar slides away.
  let width = window.innerWidth;
  window.addEventListener("resize", () => {
    if (width !== window.innerWidth) fitToScreen();
    width = window.innerWidth;
  });
  // Many folds may open at once, and one fitting serves them all.
  let pending;
  document.addEventListener("toggle", () => {
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(fitToScreen);
  }, true);
}
