// Small comforts. Every page works without them.
"use strict";

document.querySelector(".error-summary")?.focus();

document.addEventListener("keydown", (event) => {
  const search = document.getElementById("site-search");
  const typing = event.target.closest("input, textarea, select");
  if (search && event.key === "/" && !typing && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    search.focus();
  }
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

// A preview or a status that has stopped updating must not pass for a current one.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const status = detail.xhr.status;
  if (status) document.getElementById("connection").hidden = status < 400 || status === 422;
});
document.addEventListener("htmx:sendError", () => {
  document.getElementById("connection").hidden = false;
});
