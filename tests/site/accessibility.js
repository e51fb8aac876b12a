// The part of accessibility.py that runs in the page, after Axe itself.
window.audit = (() => {
  // Frames get a run of their own, and Axe's preloading misreads relative CSS imports.
  const OPTIONS = { iframes: false, preload: false, selectors: false };
  const root = document.querySelector("article.bd-article") ?? document.body;

  // Axe indexes the whole page. The sidebars are the theme's, and the formulas MathJax's.
  root.querySelectorAll("mjx-container").forEach((math) => math.replaceWith("x"));
  document.querySelectorAll(".bd-sidebar-primary, .bd-sidebar-secondary").forEach((bar) => bar.replaceChildren());

  // The elements that each rule on colour judges. Axe leaves punctuation alone.
  const hasWords = (node) => /[\p{L}\p{N}]/u.test(node.textContent);
  const COLOUR_RULES = {
    "color-contrast": (element) =>
      [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && hasWords(node)),
    "link-in-text-block": (element) => element.matches("a") && hasWords(element),
  };

  // The styles that a rule judges text by: its own, and those of all behind it.
  function look(rule, element) {
    const own = getComputedStyle(element);
    const parts = [rule, own.color, own.textShadow];
    if (parseFloat(own.fontSize) > 18) parts.push(own.fontSize, own.fontWeight); // may count as large
    if (rule === "link-in-text-block") {
      for (const style of [own, getComputedStyle(element.parentElement)]) {
        parts.push(style.color, style.textDecorationLine, style.fontWeight);
      }
    }
    for (let layer = element; layer; layer = layer.parentElement) {
      const { backgroundColor, backgroundImage, opacity } = getComputedStyle(layer);
      const paint = [backgroundColor, backgroundImage, opacity].join();
      if (paint !== "rgba(0, 0, 0, 0),none,1") parts.push(paint);
    }
    return parts.join();
  }

  const serious = ({ violations }) =>
    violations
      .filter(({ impact }) => ["serious", "critical"].includes(impact))
      .map(({ id, nodes: [node] }) => `${id}: ${node.html} ${node.failureSummary}`);

  return {
    async structure() {
      const rules = Object.fromEntries(Object.keys(COLOUR_RULES).map((rule) => [rule, { enabled: false }]));
      return serious(await axe.run(root, { ...OPTIONS, rules, resultTypes: ["violations"] }));
    },

    // Axe cannot judge every element, such as one scrolled out of its box. So a look is
    // legible only once an element with it has passed: one of its first few, or any.
    async colours(seen) {
      const legible = new Set(seen), faults = [];
      for (const [rule, judges] of Object.entries(COLOUR_RULES)) {
        const shown = [...root.querySelectorAll("*")].filter((each) => judges(each) && each.checkVisibility());
        const looks = [...Map.groupBy(shown, (element) => look(rule, element))];
        for (const part of [[0, 5], [5]]) {
          const untried = looks.flatMap(([key, elements]) => (legible.has(key) ? [] : elements.slice(...part)));
          if (!untried.length) continue;
          const found = await axe.run(untried, { ...OPTIONS, runOnly: [rule], elementRef: true });
          faults.push(...serious(found));
          for (const { element } of found.passes[0]?.nodes ?? []) legible.add(look(rule, element));
        }
      }
      return { faults, legible: faults.length ? [] : [...legible] };
    },
  };
})();
