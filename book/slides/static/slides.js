// A slider would keep the keyboard, and the next key would move it and not the slides.
window.addEventListener("load", () => {
  for (const frame of document.querySelectorAll("iframe[data-explorer]")) {
    frame.contentWindow.addEventListener("pointerup", () =>
      setTimeout(() => {
        frame.blur();
        window.focus();
      }),
    );
  }
});
