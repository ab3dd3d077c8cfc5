// The replay: one trace, which came with the page.

import { requestText } from "./captions.js";
import { data } from "./data.js";
import { load, start } from "./stage.js";

// The live page shows two replays side by side, each without its panels.
const compact = document.body.classList.toggle("compact", location.hash === "#compact");
load(data.recording);
document.title = `${requestText()[0]} · macroroute`;
start();
if (compact) frameElement?.dispatchEvent(new Event("ready")); // "load" may come before the data
