"use strict";
// Adds what styles cannot do: filters by path and rule, and folding every file at once.
const files = [...document.querySelectorAll(".file")];
const [tools, path, rule, shown] = ["tools", "path", "rule", "shown"].map((id) => document.getElementById(id));
const folded = (text) => text.toLowerCase().replaceAll("\\", "/");

function filter() {
  const status = document.querySelector("[name=verdict]:checked").id.replace("only-", "");
  const wanted = folded(path.value.trim());
  for (const file of files) {
    file.hidden =
      !["all", file.dataset.status].includes(status) ||
      !folded(file.querySelector(".path").textContent).includes(wanted) ||
      (rule.value !== "" && !file.dataset.rules.split(" ").includes(rule.value));
  }
  for (const finding of document.querySelectorAll("[data-rule]")) {
    finding.hidden = rule.value !== "" && finding.dataset.rule !== rule.value;
  }
  const visible = files.filter((file) => !file.hidden).length;
  shown.textContent = `${visible.toLocaleString("en")} of ${files.length.toLocaleString("en")} files`;
}

if (tools) {
  tools.hidden = false;
  for (const control of [path, rule, ...document.getElementsByName("verdict")]) {
    control.addEventListener("input", filter);
  }
  for (const [id, open] of [["unfold", true], ["fold", false]]) {
    document.getElementById(id).addEventListener("click", () => {
      for (const file of files) file.open = open && !file.hidden;
    });
  }
  // A browser may bring back the controls' values when the page is shown again.
  addEventListener("pageshow", filter);
}

// Not every browser opens the folds around the card or change that a link leads to.
document.addEventListener("click", (event) => {
  const target = event.target.closest("a")?.getAttribute("href");
  let fold = target && document.querySelector(target).closest("details");
  for (; fold; fold = fold.parentElement.closest("details")) fold.open = true;
});
