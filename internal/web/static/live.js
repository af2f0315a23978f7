// The live page. It asks for the recording's state a few times a second, and shows it. It keeps nothing of its
// own, so it can be closed or reloaded at any time. Text is only ever set as text.
"use strict";

const part = (id) => document.getElementById(id);
const run = part("live").dataset.run;
const shown = { prompt: null, lines: -1, alarms: "", readouts: new Map() };

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text; // a screen reader speaks every change
}

async function call(path, fields) {
  const response = await fetch(path, {
    method: fields ? "POST" : "GET",
    body: fields && new URLSearchParams({ run, ...fields }),
    headers: { Accept: "application/json" },
    signal: AbortSignal.timeout(fields ? 15000 : 3000),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

async function act(path, fields) {
  try {
    await call(path, fields);
    part("trouble").hidden = true;
    return true;
  } catch (error) {
    part("trouble").textContent = "Not done: " + error.message;
    part("trouble").hidden = false;
    return false;
  }
}

const answer = (text) => act("/live/answer", { prompt: shown.prompt ?? 0, text });

function banner(kind, word, why) {
  part("banner").className = kind;
  part("live").classList.toggle("stale", word === "No console" || word === "Ended");
  setText(part("state"), word);
  setText(part("why"), why);
}

function showLive({ live, strips, span }) {
  const troubled = live.links.filter((link) => link.trouble).map((link) => `${link.instrument}: ${link.trouble}`);
  if (live.alarms.length) banner("alarm", "Alarm", [...live.alarms, ...troubled].join("; "));
  else if (troubled.length) banner("lost", "No link", troubled.join("; "));
  else if (live.steady) banner("steady", "Steady", "");
  else banner("moving", "Moving", live.unsteady.join(", "));
  const seconds = Math.floor(live.time);
  setText(part("clock"), `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
  if (shown.alarms !== live.alarms.join()) {
    shown.alarms = live.alarms.join();
    part("alarms").replaceChildren(...live.alarms.map((text) => element("p", text)));
  }
  setText(part("links"), live.links.map((link) => `${link.instrument}: ${link.frames} read, ${link.rejected} rejected`).join(" · "));
  for (const reading of live.readings) {
    if (!shown.readouts.has(reading.name)) {
      shown.readouts.set(reading.name, part("readouts").appendChild(part("readout").content.firstChild.cloneNode(true)));
    }
    const box = shown.readouts.get(reading.name);
    box.classList.toggle("bad", !reading.good);
    box.classList.toggle("alarm", reading.alarm);
    setText(box.querySelector(".name"), reading.unit ? `${reading.name} (${reading.unit})` : reading.name);
    setText(box.querySelector(".value"), reading.text);
    drawStrip(box, strips?.find((strip) => strip.name === reading.name)?.lines ?? [], live.time, span);
  }
}

function drawStrip(box, lines, now, span) {
  const values = lines.flat().map(([, value]) => value);
  let low = Math.min(...values);
  let high = Math.max(...values);
  setText(box.querySelector(".range"), values.length ? `last ${span} s: ${+low.toPrecision(4)} to ${+high.toPrecision(4)}` : "no samples");
  // At least 5 % of the reading is in view, so that a steady signal's noise does not fill the chart.
  const pad = Math.max(0, 0.05 * Math.max(-low, high) - (high - low)) / 2 || (high === low ? 1 : 0);
  low -= pad;
  high += pad;
  const place = ([time, value]) => `${(300 * (1 + (time - now) / span)).toFixed(1)} ${(57 - (54 * (value - low)) / (high - low)).toFixed(1)}`;
  box.querySelector("path").setAttribute("d", lines.filter((line) => line.length).map((line) => `M${line.map(place).join("L")}h0`).join(""));
}

function showPrompt(prompt) {
  if (shown.prompt === (prompt?.id ?? 0)) return;
  shown.prompt = prompt?.id ?? 0;
  part("live").dataset.prompt = shown.prompt;
  setText(part("prompt"), prompt ? prompt.text : "Reading…");
  setText(part("hint"), prompt?.hint ? `The simulator has done it, and would answer ${prompt.hint}` : "");
  part("typed").querySelector("button").disabled = !prompt;
  if (!prompt) {
    for (const button of part("choices").children) button.disabled = true;
    return;
  }
  part("choices").replaceChildren(...prompt.choices.map((choice) => {
    const button = element("button", choice.label);
    button.classList.toggle("chief", choice.chief);
    button.addEventListener("click", () => answer(choice.answer));
    return button;
  }));
  // Enter gives the usual answer, as at the terminal, unless the operator is typing or on another control.
  // Slid or held has no usual answer, and a stray Enter must not give one.
  const focused = document.activeElement;
  const chief = part("choices").querySelectorAll(".chief");
  if (focused === document.body || (focused === part("typed").elements.text && !focused.value)) {
    (chief.length === 1 ? chief[0] : prompt.typed ? part("typed").elements.text : null)?.focus({ preventScroll: true });
  }
}

function showLog({ said, lines }) {
  if (shown.lines === lines) return;
  shown.lines = lines;
  part("log").replaceChildren(...(said ?? []).toReversed().map((text) => element("li", text.replace(/ ([=±]) /g, "\u00a0$1\u00a0"))));
  const next = new Image(); // the old plot stays until the new one has come
  next.onload = next.onerror = ({ type }) => {
    if (shown.lines !== lines) return;
    if (type === "load") part("plot").src = next.src;
    part("plot").hidden = type !== "load";
    part("no-plot").hidden = type === "load";
  };
  next.src = `/live/plot?run=${run}&after=${lines}`;
}

async function poll() {
  try {
    const state = await call("/live/state");
    if (state.ended && state.last) {
      banner("lost", "Ended", state.error ?? "The run is stored, and the program has ended. To browse the run: slurrylab serve");
      part("alarms").replaceChildren();
      setText(part("prompt"), "");
      setText(part("hint"), "");
      for (const button of document.querySelectorAll("button")) button.disabled = true;
      return;
    }
    if (state.ended || String(state.run.id) !== run) {
      location.assign(state.error ? "/live" : `/runs/${run}`);
      return;
    }
    showLive(state);
    showPrompt(state.prompt);
    showLog(state);
  } catch {
    banner("lost", "No console", "These readings are old. The program has ended, or the network is down.");
  }
  setTimeout(poll, 250);
}

for (const [id, send] of [["typed", answer], ["note", (text) => act("/live/note", { text })]]) {
  part(id).addEventListener("submit", async (event) => {
    event.preventDefault();
    const input = part(id).elements.text;
    if (await send(input.value)) input.value = "";
  });
}

// It takes two presses to end a test that may not be repeatable.
part("stop").addEventListener("click", () => {
  const button = part("stop");
  if (button.classList.contains("sure")) {
    act("/live/stop", {});
    return;
  }
  const label = button.textContent;
  button.classList.add("sure");
  button.textContent = "Press again to end it";
  setTimeout(() => {
    button.classList.remove("sure");
    button.textContent = label;
  }, 5000);
});

poll();
