// The start of a saved report.

import { pageData } from "./dom.js";
import { showReport } from "./view.js";

const holder = document.getElementById("report");
if (holder) showReport(holder, /** @type {import("./model").Report} */ (pageData()));
