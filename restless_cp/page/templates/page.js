"use strict";
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const people = all(".person");
  const steps = all(".step");
  const timeline = document.getElementById("timeline");
  const FITS_ON_SCREEN = 22;
  const MOST_LISTED = 30;
  document.body.classList.add("live");

  function make(tag, parent, text = "") {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    return element;
  }

  function stepsOf(chain) {
    const found = [];
    for (let step = data.chains[chain][1]; step >= 0; step = data.steps[step][0]) found.push(step);
    return found.reverse();
  }

  const chainsWith = (test) => [...data.chains.keys()].filter((chain) => stepsOf(chain).some(test));

  // Only these rows stay, so that a chain across a long list fits on the screen.
  function layOut(rows) {
    const middle = new Map(rows.map((row, place) => [row, (place + 0.5) * data.height]));
    people.forEach((person, row) => {
      person.toggleAttribute("hidden", !middle.has(row));
      if (middle.has(row)) person.setAttribute("transform", `translate(0 ${middle.get(row)})`);
    });
    steps.forEach((step, index) => {
      const [from, to] = data.steps[index].slice(1, 3).map((row) => middle.get(row));
      step.toggleAttribute("hidden", !from || !to);
      for (const line of from && to ? step.children : []) {
        line.setAttribute("y1", from);
        line.setAttribute("y2", line.classList.contains("hop") ? to : from);
      }
    });
    document.getElementById("rows").viewBox.baseVal.height = rows.length * data.height;
  }

  // Chains that are brief beside the whole are stretched, unless there are stays or onsets to show.
  function zoomTo(chosen) {
    const byTime = [...chosen].map((step) => data.steps[step]).sort((one, other) => one[6] - other[6]);
    const [first, last] = [byTime[0], byTime.at(-1)];
    const span = first ? last[7] - first[6] : 0;
    const zooms = span > 0 && span < data.width / 5 && !timeline.querySelector(".stay, .onset");
    if (!zooms && !timeline.classList.contains("zoomed")) return;
    timeline.classList.toggle("zoomed", zooms);
    const place = (x) => (zooms ? data.left + ((x - first[6]) / span) * data.width : x);
    steps.forEach((step, index) => {
      const [since, depart, arrive] = data.steps[index].slice(5).map(place);
      for (const line of step.children) {
        const isHop = line.classList.contains("hop");
        line.setAttribute("x1", isHop ? depart : since);
        line.setAttribute("x2", isHop ? arrive : depart);
      }
    });
    if (zooms) all("#ends text").forEach((text, end) => (text.textContent = [first, last][end][3]));
  }

  function listHops(title, chains) {
    const panel = document.getElementById("chosen");
    panel.replaceChildren();
    if (!title) return;
    make("button", panel, "Show everything").addEventListener("click", () => choose());
    const list = make("div", panel);
    if (chains.length !== 1) make("h3", list, `${title}: ${chains.length || "no"} chains`);
    for (const chain of chains.slice(0, MOST_LISTED)) {
      make("h3", list, data.chains[chain][0]);
      const hops = make("ol", list);
      for (const [, from, to, when, wait] of stepsOf(chain).map((step) => data.steps[step])) {
        const after = wait ? ` (after a wait of ${wait})` : "";
        make("li", hops, `${data.names[from]} → ${data.names[to]} at ${when}${after}`);
      }
    }
    if (chains.length > MOST_LISTED) make("p", list, `and ${chains.length - MOST_LISTED} more`);
  }

  function choose(title = "", chains = [], alsoRows = []) {
    const chosenSteps = new Set(chains.flatMap(stepsOf));
    const ends = [...chosenSteps].flatMap((step) => data.steps[step].slice(1, 3));
    const rows = new Set([...ends, ...alsoRows]);
    timeline.classList.toggle("choosing", Boolean(title));
    people.forEach((person, row) => person.classList.toggle("on", rows.has(row)));
    steps.forEach((step, index) => step.classList.toggle("on", chosenSteps.has(index)));
    if (people.length > FITS_ON_SCREEN) layOut([...people.keys()].filter((row) => !title || rows.has(row)));
    all("[aria-current]").forEach((line) => line.removeAttribute("aria-current"));
    zoomTo(chosenSteps);
    listHops(title, chains);
  }

  function choosePerson(row) {
    const touches = (step) => data.steps[step].slice(1, 3).includes(row);
    choose(data.names[row], chainsWith(touches), [row]);
  }

  // A list is one stop for the Tab key, and the arrow keys move within it.
  function makeChoosable(items, act, inOrder = () => items) {
    items.forEach((item, index) => {
      item.setAttribute("tabindex", index ? -1 : 0);
      item.addEventListener("click", () => act(item, index));
      item.addEventListener("keydown", (event) => {
        const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (!move && event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        if (!move) return act(item, index);
        const shown = inOrder().filter((other) => !other.hasAttribute("hidden"));
        shown[shown.indexOf(item) + move]?.focus();
      });
    });
  }

  function keepOneStop(items) {
    const first = items.find((item) => !item.hasAttribute("hidden"));
    items.forEach((item) => item.setAttribute("tabindex", item === first ? 0 : -1));
  }

  const collator = new Intl.Collator(undefined, { numeric: true });

  function sortBy(body, heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    all("th", heading.parentNode).forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = ([one], [other]) =>
      one.dataset.key && other.dataset.key
        ? one.dataset.key - other.dataset.key
        : collator.compare(one.textContent, other.textContent);
    const keyed = [...body.rows].map((line) => [line.cells[column], line]);
    body.append(...keyed.sort((one, other) => sign * compare(one, other)).map(([, line]) => line));
  }

  for (const sheet of all(".sheet")) {
    const body = sheet.querySelector("tbody");
    const choosable = () => all("[data-chain], [data-person]", body);
    all("th", sheet).forEach((heading, column) => {
      const name = heading.textContent;
      heading.replaceChildren();
      make("button", heading, name).addEventListener("click", () => {
        sortBy(body, heading, column);
        keepOneStop(choosable());
      });
    });
    sheet.querySelector("input").addEventListener("input", ({ target }) => {
      const sought = target.value.trim().toLowerCase();
      const lines = [...body.rows];
      for (const line of lines) {
        line.hidden = ![...line.cells].some((cell) => cell.textContent.toLowerCase().includes(sought));
      }
      const count = lines.filter((line) => !line.hidden).length;
      sheet.querySelector("output").value = sought ? `${count} of ${lines.length}` : "";
      keepOneStop(choosable());
    });
    const show = (line) => {
      const { chain, person } = line.dataset;
      if (chain) choose(data.chains[chain][0], [Number(chain)]);
      else choosePerson(Number(person));
      line.setAttribute("aria-current", "true");
      timeline.scrollIntoView({ block: "nearest" });
    };
    makeChoosable(choosable(), show, choosable);
  }

  if (!timeline) return;
  people.forEach((person, row) => {
    person.setAttribute("role", "button");
    person.setAttribute("aria-label", data.names[row]);
  });
  makeChoosable(people, (_, row) => choosePerson(row));
  steps.forEach((step, index) =>
    step.addEventListener("click", () => choose("This hop", chainsWith((other) => other === index))),
  );
  document.addEventListener("keydown", ({ key }) => key === "Escape" && choose());
})();
