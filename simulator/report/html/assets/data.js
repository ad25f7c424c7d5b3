// Reading what Python put in the page, and small tools.

function embedded(root, name) {
  return JSON.parse(root.querySelector(`script[data-name="${name}"]`).textContent);
}

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackJson(base64) {
  return JSON.parse(new TextDecoder().decode(await inflate(base64)));
}

// The reverse of `pack` in packing.py.
async function unpack(packed) {
  const bytes = await inflate(packed.bytes);
  const columns = {};
  let at = 0;
  for (const [name, length, width, gradual] of packed.columns) {
    const values = new Float64Array(length);
    for (let plane = 0, weight = 1; plane < width; plane++, weight *= 256) {
      for (let i = 0; i < length; i++) values[i] += bytes[at++] * weight;
    }
    for (let i = 0, last = 0; i < length; i++) {
      const value = values[i] & 1 ? -(values[i] + 1) / 2 : values[i] / 2;
      values[i] = gradual ? (last += value) : value;
    }
    columns[name] = values;
  }
  return columns;
}

// The index of the first sorted value above the limit.
function firstAbove(values, limit, low = 0, high = values.length) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function leastBy(items, measure) {
  let best, least = Infinity;
  for (const item of items) {
    const value = measure(item);
    if (value < least) [best, least] = [item, value];
  }
  return best;
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const padded = (number, digits) => String(number).padStart(digits, "0");
const named = (root, name) => root.querySelector(`[name="${name}"]`);

// Strings among the children become text, never markup.
function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}
