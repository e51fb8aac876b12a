// Sets each chapter a little tighter or looser, so that none of its pages is nearly
// empty. Columns of a page's size break just as pages do, and can be measured.
// Returns the page on which each element with an id should then begin.
() => {
  const WIDTH = 680, HEIGHT = 990, FULL_ENOUGH = 0.55, LAST_FULL_ENOUGH = 0.35;
  const SETTINGS = [1, 0.92, 1.08, 0.84, 0.78].flatMap((figure) =>
    [1.5, 1.46, 1.54, 1.42, 1.58, 1.38, 1.64, 1.33].map((leading) => ({ leading, figure })),
  );
  const column = (box, origin) => Math.floor((box.left - origin.left + 20) / (WIDTH + 40));

  // 1 if every page is full enough, and less by how far the emptiest falls short.
  function fullness(article, { leading, figure }, height = HEIGHT) {
    article.style.height = `${height}px`;
    article.style.setProperty("--leading", leading);
    article.style.setProperty("--figure", figure);
    const origin = article.getBoundingClientRect(), fills = [];
    for (const element of article.querySelectorAll("p, pre, img, iframe, tr, dt, div.math, a")) {
      for (const box of element.getClientRects()) {
        const page = column(box, origin);
        fills[page] = Math.max(fills[page] ?? 0, (box.bottom - origin.top) / HEIGHT);
      }
    }
    const last = fills.pop() / LAST_FULL_ENOUGH;
    return { pages: fills.length + 1, score: Math.min(1, last, ...fills.map((f) => f / FULL_ENOUGH)) };
  }

  const pages = {};
  let first = 1;
  for (const article of document.querySelectorAll("article")) {
    article.style.cssText = `columns: ${WIDTH}px; column-gap: 40px; column-fill: auto`;
    let best = { score: -1, setting: SETTINGS[0] };
    for (const setting of SETTINGS) {
      const { score, pages: count } = fullness(article, setting);
      // The printer rounds otherwise, so a pixel more or less must not change the count.
      const steady = () => [-1, 1].every((slip) => fullness(article, setting, HEIGHT + slip).pages === count);
      if (score > best.score && steady()) best = { score, setting };
      if (best.score === 1) break;
    }
    const count = fullness(article, best.setting).pages, origin = article.getBoundingClientRect();
    pages[article.id] = first;
    for (const element of article.querySelectorAll("[id]")) {
      const [box] = element.getClientRects();
      if (box) pages[element.id] = first + column(box, origin);
    }
    first += count;
    for (const name of ["height", "columns", "column-gap", "column-fill"]) article.style.removeProperty(name);
  }
  return pages;
}
