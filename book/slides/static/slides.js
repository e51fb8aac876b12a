// The explorers on a slide: the keyboard, the speaker's window, and stills for print.
const explorerFrames = () => [...document.querySelectorAll("iframe[data-explorer]")];

function sliderValues(frame) {
  const inputs = [...frame.contentDocument.querySelectorAll("input")];
  return Object.fromEntries(inputs.map(({ id, value }) => [id, value]));
}

// The event does not bubble, so a move that came from another window is not sent back.
function moveSliders(frame, values) {
  for (const input of frame.contentDocument.querySelectorAll("input")) {
    if (!(input.id in values) || input.value === String(values[input.id])) continue;
    input.value = values[input.id];
    input.dispatchEvent(new Event("input"));
  }
}

// The speaker's window holds two copies of the deck, in frames. They talk to the room's
// by messages, since from file:// no window may look into another.
const room = window.parent === window ? null : window.parent.opener;
let speaker;

function tell(index, source) {
  const message = { explorer: index, values: sliderValues(explorerFrames()[index]) };
  const listeners = room ? [room] : Array.from({ length: speaker?.length }, (_, n) => speaker[n]);
  for (const listener of listeners) if (listener !== source) listener.postMessage(message, "*");
}

function hear({ source, data }) {
  if (room ? source !== room : source?.top?.opener !== window) return;
  // A copy has just loaded, or the room's deck has and now hears the speaker's heartbeat.
  const joined = !room && (data.joined || speaker !== source.top);
  if (!room) speaker = source.top;
  if (data.values) {
    moveSliders(explorerFrames()[data.explorer], data.values);
    if (!room) tell(data.explorer, source);
  }
  if (joined) explorerFrames().forEach((_, index) => tell(index));
}

function present() {
  explorerFrames().forEach((frame, index) => {
    frame.contentWindow.addEventListener("input", () => tell(index));
    // A slider would keep the keyboard, and the next key would move it and not the slides.
    frame.contentWindow.addEventListener("pointerup", () =>
      setTimeout(() => {
        frame.blur();
        window.focus();
      }),
    );
  });
  window.addEventListener("message", hear);
  room?.postMessage({ joined: true }, "*");
}

// On paper nobody can move a slider, so the still shows where the slide's words lead.
function showStill({ target: frame }) {
  if (!frame.matches?.("iframe[data-explorer]")) return;
  // Print would hide the tracks only after the plots were drawn, and so stretch them.
  const style = "<style>.slider > div { display: none } .slider span { float: none; margin-left: 0.5em }</style>";
  frame.contentDocument.head.insertAdjacentHTML("beforeend", style);
  moveSliders(frame, JSON.parse(frame.closest("[data-still]").dataset.still));
  frame.contentWindow.dispatchEvent(new Event("resize"));
}

// reveal.js moves each slide onto a page of its own, and its frame then loads again.
if (/print-pdf/i.test(location.search)) document.addEventListener("load", showStill, true);
else window.addEventListener("load", present);
