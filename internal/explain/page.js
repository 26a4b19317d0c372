const byId = (id) => document.getElementById(id);
const rows = document.querySelectorAll("#steps tbody tr");
let current = 0;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function showTrail(step) {
  const levels = [element("span", "level", step.hidden ? `[${step.hidden} more] ` : "")];
  for (const entry of step.trail) {
    if (entry.decision) levels.push(element("span", "level"));
    levels.at(-1).append(entry.text + " ");
  }
  byId("trail").replaceChildren(...levels.filter((level) => level.textContent));
}

// Literals are coloured only while the step has the whole trail.
function showClauses(step) {
  const held = new Map(data.input.map((clause) => [clause.name, clause]));
  for (const earlier of data.steps.slice(0, current + 1)) {
    if (earlier.learnt) held.set(earlier.clause, earlier.learnt);
    if (earlier.forgotten) held.delete(earlier.clause);
  }
  const trail = new Set(step.hidden ? [] : step.trail.map((entry) => entry.lit));
  const value = (l) => (trail.has(l.lit) ? "true" : trail.has(-l.lit) ? "false" : "");
  byId("clauses").replaceChildren(...Array.from(held.values(), (clause) => {
    const box = element("span", "clause", element("small", "", clause.name));
    clause.lits.forEach((l, i) => box.append(i ? " ∨ " : "", element("span", value(l), l.text)));
    box.classList.toggle("satisfied", clause.lits.some((l) => value(l) === "true"));
    box.classList.toggle("falsified", clause.lits.every((l) => value(l) === "false"));
    box.classList.toggle("responsible", clause.name === step.clause);
    return box;
  }));
}

// A graph that is wider than its room starts with its highest node in view.
function centre(figure) {
  const canvas = figure?.querySelector(".canvas");
  if (!canvas) return;
  const nodes = Array.from(canvas.querySelectorAll("rect"), (node) => node.getBBox());
  const highest = nodes.reduce((a, b) => (b.y < a.y ? b : a));
  canvas.scrollLeft = highest.x - Math.max(canvas.clientWidth - highest.width, 0) / 2;
}

const nextConflict = () => data.steps.findIndex((step, i) => i > current && step.about && step.about !== data.steps[current].about);

function show(index) {
  rows[current].removeAttribute("aria-current");
  current = Math.max(0, Math.min(index, rows.length - 1));
  rows[current].setAttribute("aria-current", "step");
  rows[current].scrollIntoView({block: "nearest"});
  const step = data.steps[current];
  byId("slider").value = current;
  byId("place").textContent = `step ${current + 1} of ${rows.length}`;
  byId("says").textContent = step.says;
  byId("back").disabled = current === 0;
  byId("on").disabled = current === rows.length - 1;
  byId("next").disabled = nextConflict() < 0;
  const graph = byId("conflict" + step.about);
  const appears = graph?.hidden;
  for (const figure of document.querySelectorAll(".conflict")) figure.hidden = figure !== graph;
  if (appears) centre(graph);
  byId("key").hidden = !graph;
  showTrail(step);
  if (data.input) showClauses(step);
}

centre(byId("refutation"));
if (rows.length) {
  rows.forEach((row, i) => row.addEventListener("click", () => show(i)));
  byId("back").onclick = () => show(current - 1);
  byId("on").onclick = () => show(current + 1);
  byId("next").onclick = () => show(nextConflict());
  byId("slider").max = rows.length - 1;
  byId("slider").oninput = (event) => show(Number(event.target.value));
  document.addEventListener("keydown", (event) => {
    const move = {ArrowLeft: -1, ArrowRight: 1}[event.key];
    if (move && event.target.id !== "slider" && !event.altKey) show(current + move);
  });
  show((Number(location.hash.slice(1)) || 1) - 1);
} else {
  document.querySelector("nav").remove();
}
