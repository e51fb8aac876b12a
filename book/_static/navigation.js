// Brings the reader to a link's target, and shows where on the page they are.
{
  const targetOf = ({ hash }) => document.getElementById(decodeURIComponent(hash.slice(1)));

  // The browser scrolls to a target once, and late formulas and pictures then move it.
  // So hold it in place until all are in, unless the reader starts to move the page.
  function holdTarget() {
    // After Back or a reload, the browser returns to where the reader was.
    let held = performance.getEntriesByType("navigation")[0]?.type === "navigate";
    const land = () => held && targetOf(location)?.scrollIntoView();
    const watcher = new ResizeObserver(land);
    watcher.observe(document.documentElement);
    for (const move of ["wheel", "touchmove", "pointerdown", "keydown"]) {
      window.addEventListener(move, () => (held = false), { passive: true, capture: true });
    }
    window.addEventListener("hashchange", () => (held = true));
    window.laidOut.then(() => {
      land();
      watcher.disconnect();
    });
  }

  // Marks the last entry of Contents that starts above the upper quarter of the window.
  // This replaces Bootstrap's scroll spy, which loses its way among long, nested sections.
  function followContents() {
    const links = [...document.querySelectorAll(".bd-toc-nav a")].filter(targetOf);
    const list = document.querySelector(".bd-sidebar-secondary");
    let current;
    function follow() {
      const top = (link) => targetOf(link).getBoundingClientRect().top;
      const above = links.filter((link) => top(link) < innerHeight / 4);
      // A short entry that was just chosen wins over the next, and so does one at the page's end.
      const chosen = links.find((link) => link.hash === location.hash && top(link) > 0);
      const atEnd = scrollY + innerHeight > document.documentElement.scrollHeight - 2;
      const next = chosen && (atEnd || above.includes(chosen)) ? chosen : above.at(-1);
      if (next === current) return;
      current = next;
      for (const link of links) {
        link.classList.toggle("active", link === current);
        link.parentElement.classList.toggle("active", link.parentElement.contains(current ?? null));
      }
      const entry = current?.getBoundingClientRect(), frame = list.getBoundingClientRect();
      if (entry && (entry.top < frame.top || entry.bottom > frame.bottom)) {
        list.scrollTop += entry.top - frame.top - frame.height / 2;
      }
    }
    for (const event of ["scroll", "hashchange"]) window.addEventListener(event, follow);
    const drawer = document.getElementById("pst-secondary-sidebar-checkbox");
    for (const link of links) link.addEventListener("click", () => (drawer.checked = false));
  }

  // Sphinx would mark the words of a search inside longer ones too: "near" in "linear".
  function markWholeWords() {
    const words = new Set(localStorage.getItem("search-matches")?.split(" "));
    localStorage.removeItem("search-matches");
    const article = document.querySelector("article.bd-article");
    if (!words.size || !article) return;
    const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT), texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts.filter((each) => !each.parentElement.closest(".nohighlight, script, style"))) {
      for (const { 0: word, index } of [...text.data.matchAll(/[\p{L}\p{N}]+/gu)].reverse()) {
        if (!words.has(word.toLowerCase())) continue;
        const range = new Range();
        range.setStart(text, index);
        range.setEnd(text, index + word.length);
        range.surroundContents(Object.assign(document.createElement("span"), { className: "highlighted" }));
      }
    }
    const box = document.getElementById("searchbox");
    box.innerHTML = '<p class="highlight-link"><a href="javascript:SphinxHighlight.hideSearchWords()">Hide search matches</a></p>';
  }

  holdTarget();
  document.addEventListener("DOMContentLoaded", () => {
    followContents();
    markWholeWords();
  });
}
