// The dialog that launches one of the waves that were named on the command line.

import { byId, html } from "../../replay/web/dom.js";
import { data, routers } from "../../replay/web/network.js";
import { optionsOf, pickedEnds } from "./form.js";

const { waves } = data.choices;

function showFields() {
  const fields = waves[byId("wave").selectedIndex].fields.map(({ name, required }) => {
    const value = name === "target" ? (routers[pickedEnds()[1]]?.id ?? "") : "";
    const need = required ? { required } : { placeholder: "its default" };
    return html("label", {}, name, html("input", { name, value, ...need }));
  });
  byId("fields").replaceChildren(...fields);
}

/** `act` has the server do something, and shows the outcome. */
export function offerLaunch(act) {
  byId("launch").hidden = !waves.length;
  byId("wave").append(...optionsOf(waves.map(({ name }) => name)));
  byId("wave").addEventListener("change", showFields);
  byId("launch").addEventListener("click", () => {
    byId("start").value = byId("source").value;
    showFields();
    byId("launcher").showModal();
  });
  byId("launch-cancel").addEventListener("click", () => byId("launcher").close());
  byId("launch-form").addEventListener("submit", (event) => {
    event.preventDefault();
    byId("launcher").close();
    const given = [...byId("fields").querySelectorAll("input")].filter(({ value }) => value);
    const fields = Object.fromEntries(given.map(({ name, value }) => [name, value]));
    act({ do: "launch", wave: byId("wave").selectedIndex, router: byId("start").value, fields });
  });
}
