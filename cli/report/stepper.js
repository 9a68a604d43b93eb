// @ts-check
"use strict";

/**
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
const all = (selector) => Array.from(document.querySelectorAll(selector));

/**
 * Shows one rewrite at a time. Without scripts the page lists them all.
 * @param {HTMLElement} controls
 * @returns {void}
 */
function stepThrough(controls) {
  const steps = all(".step");
  const ticks = all(".ticks button");
  const [back, next, position] = all("#back, #next, #position");
  let current = 0;

  /** @type {(wanted: number) => void} */
  const show = (wanted) => {
    current = Math.max(0, Math.min(wanted, steps.length - 1));
    steps.forEach((step, i) => (step.hidden = i !== current));
    ticks.forEach((tick, i) => tick.setAttribute("aria-current", String(i === current)));
    back.toggleAttribute("disabled", current === 0);
    next.toggleAttribute("disabled", current === steps.length - 1);
    position.textContent = `${current} of ${steps.length - 1}`;
  };

  back.onclick = () => show(current - 1);
  next.onclick = () => show(current + 1);
  ticks.forEach((tick, i) => (tick.onclick = () => show(i)));
  document.onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const by = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft");
    if (by !== 0 && !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      show(current + by);
      const { top, bottom } = steps[current].getBoundingClientRect();
      if (bottom < innerHeight / 2 || top > innerHeight / 2) all("#rewrites")[0].scrollIntoView();
    }
  };
  controls.hidden = false;
  show(0);
}

all(".controls").forEach(stepThrough);
addEventListener("hashchange", () => all("details:target").forEach((cut) => cut.setAttribute("open", "")));
