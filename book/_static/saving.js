// Taking a page away: on paper, or as its notebook.
{
  // Paper is white, so print in the light theme. Figures and explorers follow it.
  const { dataset } = document.documentElement;
  let theme;
  window.addEventListener("beforeprint", () => {
    theme ??= dataset.theme;
    dataset.theme = "light";
  });
  window.addEventListener("afterprint", () => {
    dataset.theme = theme ?? dataset.theme;
    theme = undefined;
  });

  // Under file:// a browser ignores "download" and forbids fetching a file, but it runs
  // a script. The build puts one beside each source, which hands its text to saveSource.
  window.saveSource = (download, text) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download }).click();
  };
  document.addEventListener("click", (event) => {
    const button = event.target.closest(".btn-download-source-button");
    if (!button || location.protocol !== "file:") return;
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${button.href}.js` }));
  });
}
