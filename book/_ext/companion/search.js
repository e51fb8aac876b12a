// Ranks the passages in PAGES, in place of Sphinx's search. It matches whole words by
// their stems, and scores a page by BM25, by the words standing together, and by
// finding them in its title, its headings, the terms that it defines and the other names
// that the glossary gives its subject. A name such as "Exercise 11.3" leads straight there.
const WEIGHT = { title: 2, heading: 0.25, defined: 0.8, otherName: 1, phrase: 1.2, name: 0.95 };
const LISTS = { "book/bibliography.html": 0.3, "book/maintaining.html": 0.5 }; // they name things, but explain none
const SNIPPET = { before: 10, words: 42 };
const SHORTEST_PREFIX = 4;
const WORD = /[\p{L}\p{N}]+(?:\.\d+)?/gu;
const FORMULA = /(\\\(.*?\\\))/;

const stemmer = new Stemmer(), stemmed = new Map();
// One spelling for the book and the query alike: no accents, and American endings.
const respelled = (word) => word.normalize("NFD").replace(/\p{M}/gu, "")
  .replace(/(?<=...[iy])s(?=(e[dsr]?|ers|ing|ations?)$)/, "z").replace(/(?<=...)our/, "or").replace(/(?<=..t)re(?=s?$)/, "er");
function stem(word) {
  // The stemmer would take the s off an abbreviation such as RIS.
  if (!stemmed.has(word)) stemmed.set(word, word.length > 3 ? stemmer.stemWord(respelled(word)) : word);
  return stemmed.get(word);
}
const wordsOf = (text) => text.normalize().toLowerCase().match(WORD) ?? [];
const stemsOf = (text) => wordsOf(text).map(stem);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const saturated = (count, half) => count / (count + half);

// A word that the book writes as two, such as "nearfield", becomes those two.
function parted(word, passages) {
  for (let cut = 2; cut < word.length - 2; cut++) {
    const [left, right] = [word.slice(0, cut), word.slice(cut)];
    const holds = ({ stems }) => stems.some((each, i) => each === stem(left) && stems[i + 1] === stem(right));
    if (passages.some(holds)) return [left, right];
  }
  return [word];
}

// A term for each word of the query: the stems that match it, and a weight for its rarity.
function termsOf(query) {
  const passages = PAGES.flatMap((page) => page.passages);
  for (const passage of passages) passage.stems ??= stemsOf(passage.text);
  const known = new Set([...passages.flatMap(({ stems }) => stems), ...PAGES.flatMap(({ title }) => stemsOf(title))]);
  const words = wordsOf(query).flatMap((word) => (known.has(stem(word)) ? word : parted(word, passages)));
  return words.map((word) => {
    const stems = new Set([stem(word)]);
    if (!known.has(stem(word)) && word.length >= SHORTEST_PREFIX) {
      for (const [whole, itsStem] of stemmed) if (respelled(whole).startsWith(respelled(word))) stems.add(itsStem);
    }
    const count = (list) => list.filter((each) => stems.has(each)).length;
    const holders = passages.filter((passage) => count(passage.stems)).length;
    const filler = stopwords.includes(word) && word !== "near"; // as in "near field"
    return { stems, count, filler, weight: filler ? 0 : Math.log(1 + passages.length / (1 + holders)) };
  });
}

// The share of the query's weight that a list of stems holds.
const share = (terms, stems) =>
  sum(terms.map((term) => (term.count(stems) ? term.weight : 0))) / sum(terms.map((term) => term.weight));

const holdsPhrase = (terms, stems) =>
  terms.length > 1 && stems.some((_, start) => terms.every((term, i) => term.stems.has(stems[start + i])));

function pageResult(page, terms, meanLength) {
  const title = stemsOf(page.title), stems = [...title, ...page.passages.flatMap((passage) => passage.stems)];
  if (!terms.every((term) => term.filler || term.count(stems))) return [];
  const half = 4 * (0.25 + (0.75 * stems.length) / meanLength);
  const often = sum(terms.map((term) => term.weight * saturated(term.count(stems), half))) / sum(terms.map((term) => term.weight));
  const headings = page.passages.filter(({ kind }) => kind === "heading");
  const phrases = page.passages.filter((passage) => holdsPhrase(terms, passage.stems)).length;
  const inTitle = share(terms, title);
  // A name may list synonyms, as in "IRS, RIS", or go on, as in "Lemma 1 (the sum)".
  const among = (names, longest) => names.flatMap((name) => name.split(/[,(·]/)).map(stemsOf)
    .some((name) => name.length <= longest && share(terms, name) === 1);
  const defines = among(page.defined, terms.length), alsoCalled = among(page.otherNames, terms.length + 1);
  const score = (LISTS[page.url] ?? 1) * (
    often + WEIGHT.phrase * saturated(phrases, half) + WEIGHT.title * inTitle ** 1.5 + (defines ? WEIGHT.defined : 0)
    + WEIGHT.heading * Math.max(0, ...headings.map((heading) => share(terms, heading.stems)))
    + (alsoCalled ? WEIGHT.otherName : 0)
  );
  const passage = bestPassage(page, terms);
  const place = inTitle === 1 || !passage?.anchor ? {} : passage;
  return [{ score, url: page.url, title: page.title, anchor: place.anchor, section: place.section, passage }];
}

// The first passage that holds the most of the query. Prose comes before code.
function bestPassage(page, terms) {
  let best, most = -1;
  for (const passage of page.passages) {
    if (passage.kind !== "prose" && passage.kind !== "code") continue;
    const held = share(terms, passage.stems) + (holdsPhrase(terms, passage.stems) ? 1 : 0);
    const inSection = 0.2 * share(terms, stemsOf(passage.section));
    const worth = (held + inSection) * (passage.kind === "code" ? 0.4 : 1);
    if (worth > most) [best, most] = [passage, worth];
  }
  return best;
}

// The entries of the API page whose names hold the whole query.
function nameResults(page, terms, query) {
  const typed = query.trim().replace(/\(\)$/, "");
  return page.passages.flatMap((passage, index) => {
    if (passage.kind !== "name") return [];
    const name = passage.text, last = stemsOf(name.split(".").at(-1));
    if (share(terms, passage.stems) < 1 || !share(terms, last)) return [];
    const matched = last.filter((each) => terms.some((term) => term.stems.has(each))).length / last.length;
    const asCode = /[_.]|[a-z][A-Z]/.test(typed) && `.${name}`.endsWith(`.${typed}`);
    const summary = page.passages[index + 1];
    return [{
      score: asCode ? Infinity : WEIGHT.name * matched ** 2,
      url: page.url, title: name, anchor: name, passage: summary?.anchor === name ? summary : undefined,
    }];
  });
}

// The thing that the query names by its number, as "Exercise 11.3", "fig 3" and "(6)" do.
function numberedResults(page, query) {
  const [, kind, number] = query.toLowerCase().match(/^\s*([a-z]*)\.?\s*\(?(\d+(?:\.\d+)?)\)?\.?\s*$/) ?? [];
  return page.numbered.flatMap(({ name, anchor, text }) => {
    const [itsKind, itsNumber] = name.toLowerCase().replace("fig.", "figure").split(" ");
    if (itsNumber !== number || !itsKind.startsWith(kind || (query.includes("(") ? "equation" : ""))) return [];
    return [{ score: Infinity, url: page.url, title: page.title, anchor, section: name, passage: text ? { text } : undefined }];
  });
}

function results(query) {
  const terms = termsOf(query);
  if (terms.every((term) => term.filler)) return { terms, found: [] };
  const meanLength = sum(PAGES.flatMap((page) => page.passages.map(({ stems }) => stems.length))) / PAGES.length;
  const found = PAGES.flatMap((page) => [...numberedResults(page, query), ...pageResult(page, terms, meanLength), ...nameResults(page, terms, query)]);
  return { terms, found: found.sort((a, b) => b.score - a.score) };
}

const made = (tag, properties) => Object.assign(document.createElement(tag), properties);

// Text as nodes, with its formulas typeset and the query's words marked.
function typeset(text, isMatch = () => false) {
  return text.split(FORMULA).flatMap((part, index) => {
    if (index % 2) return MathJax.tex2chtml(part.slice(2, -2), { display: false });
    return part.split(new RegExp(`(${WORD.source})`, "u"))
      .map((piece) => (isMatch(piece) ? made("mark", { textContent: piece }) : piece));
  });
}

// A few lines round the first match. A formula counts as one word, and is never cut.
function snippet(text, terms) {
  const isMatch = (piece) => terms.some((term) => !term.filler && term.count(stemsOf(piece)));
  const words = text.match(/(?:\\\(.*?\\\)|\S)+/g);
  const stems = (at) => stemsOf(words.slice(at, at + terms.length).join(" "));
  const phrase = words.findIndex((_, at) => holdsPhrase(terms, stems(at)));
  const first = phrase >= 0 ? phrase : words.findIndex(isMatch);
  const start = Math.max(0, Math.min(first - SNIPPET.before, words.length - SNIPPET.words)), end = start + SNIPPET.words;
  const paragraph = made("p", { className: "context" });
  paragraph.append(start ? "… " : "", ...typeset(words.slice(start, end).join(" "), isMatch), end < words.length ? " …" : "");
  return paragraph;
}

Search.query = async (query) => {
  const { terms, found } = results(query);
  await MathJax.startup.promise;
  for (const { url, title, anchor, section, passage } of found) {
    const item = Search.output.appendChild(made("li"));
    item.append(made("a", { href: anchor ? `${url}#${anchor}` : url, textContent: title }));
    if (section) item.appendChild(made("span", { className: "section" })).append(" › ", ...typeset(section));
    if (passage) item.append(snippet(passage.text, terms));
  }
  MathJax.startup.document.clear().updateDocument();
  // A page that is opened from here marks these words: each form in which the book has them.
  const matches = [...stemmed].filter(([word, itsStem]) => /\p{L}{2}/u.test(word) && terms.some((term) => !term.filler && term.stems.has(itsStem)));
  const named = PAGES.some((page) => numberedResults(page, query).length);
  const remember = ({ target }) => target.closest("a") && localStorage.setItem("search-matches", matches.map(([word]) => word).join(" "));
  if (matches.length && !named) for (const click of ["click", "auxclick"]) Search.output.addEventListener(click, remember);
  _finishSearch(found.length);
};
