const TYPING_PAUSE_MS = 300;
// The share of the bar that is the download.
const DOWNLOAD_SHARE = 0.4;
const element = (id) => document.getElementById(id);

let forest;
let readingError;
let mostBuilds = 0;

function showProgress(stage, share) {
  element("stage").textContent = stage;
  element("progress").value = Math.max(element("progress").value, share);
}

// A flat varying is taken from a triangle's last vertex, which Metal and Direct3D cannot do, so the browser would rewrite
// each mesh as it is drawn. Ours are the same at every vertex.
function takeFlatVaryingsFromFirstVertex() {
  const canvas = element("forest");
  const getContext = canvas.getContext.bind(canvas);
  canvas.getContext = (...settings) => {
    const context = getContext(...settings);
    const extension = context?.getExtension?.("WEBGL_provoking_vertex");
    extension?.provokingVertexWEBGL(extension.FIRST_VERTEX_CONVENTION_WEBGL);
    return context;
  };
}

// Gives the folder of the module to run. `?webgpu` or `?webgl2` in the address asks for one.
async function chooseGraphics() {
  const asked = new URLSearchParams(location.search);
  const adapter = asked.has("webgl2") ? null : await navigator.gpu?.requestAdapter();
  // Only under WebGL2 can the program tell that there is no GPU, and draw less.
  if (adapter && (asked.has("webgpu") || !adapter.info?.isFallbackAdapter)) return "webgpu";
  if (!document.createElement("canvas").getContext("webgl2")) throw new Error("this browser has neither WebGPU nor WebGL2");
  takeFlatVaryingsFromFirstVertex();
  return "webgl2";
}

async function download(folder) {
  // A host that compresses the module does not say how large it is unpacked.
  const size = Number(await (await fetch(`${folder}/size.txt`)).text());
  const response = await fetch(`${folder}/forest_bg.wasm`);
  if (!response.ok) throw new Error(`forest_bg.wasm: ${response.status} ${response.statusText}`);
  let received = 0;
  const counter = new TransformStream({
    transform(chunk, next) {
      received += chunk.length;
      showProgress("Downloading", (DOWNLOAD_SHARE * received) / size);
      next.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter), { headers: { "Content-Type": "application/wasm" } });
}

function regrow() {
  readingError = forest.set_grammar(element("grammar").value);
}

function connectControls() {
  element("view").append(...forest.view_names().map((name) => new Option(name)));
  element("view").onchange = () => forest.set_view(element("view").value);
  element("wind").oninput = element("season").oninput = () =>
    forest.set_weather(element("wind").valueAsNumber, element("season").valueAsNumber);

  const showSpecies = () => (element("grammar").value = forest.species_text(element("species").value));
  element("species").append(...forest.species_names().map((name) => new Option(name)));
  element("species").value = "cherry";
  showSpecies();
  element("species").onchange = () => {
    showSpecies();
    regrow();
  };
  let timer;
  element("grammar").oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(regrow, TYPING_PAUSE_MS);
  };
  element("controls").disabled = false;
}

function showStatus() {
  const status = forest.status();
  if (status.is_shown) {
    const [plants, triangles] = [status.plants, status.triangles].map((count) => count.toLocaleString("en"));
    element("counts").textContent = `${plants} plants, ${triangles} triangles. Drag to turn, and scroll to zoom.`;
  } else {
    mostBuilds = Math.max(mostBuilds, status.pending_builds);
    const grown = mostBuilds > 2 ? 1 - status.pending_builds / mostBuilds : 0;
    showProgress(grown < 1 ? "Loading the plants" : "Planting the forest", DOWNLOAD_SHARE + 0.5 * grown);
  }
  element("loading").hidden = status.is_shown;
  const error = readingError ?? status.error ?? "";
  // Or the visitor could not select it.
  if (element("error").textContent !== error) element("error").textContent = error;
  status.free();
}

try {
  const folder = await chooseGraphics();
  const [module, response] = await Promise.all([import(`./${folder}/forest.js`), download(folder)]);
  forest = module;
  await module.default({ module_or_path: response });
  connectControls();
  setInterval(showStatus, 100);
} catch (error) {
  element("stage").textContent = `The forest cannot start: ${error.message}`;
  throw error;
}
