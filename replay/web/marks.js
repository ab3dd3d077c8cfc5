// Colours, and the small shapes that the maps and the legend share.

const COLOURS =
  "card ink soft rule link trunk domain ready wave report control path death " +
  "level-1 level-2 level-3 load-1 load-2 load-3";

/** Canvases cannot read the style sheet, so they use this copy of it. */
export const colour = {};

export function readColours() {
  const style = getComputedStyle(document.documentElement);
  for (const name of COLOURS.split(" ")) colour[name] = style.getPropertyValue(`--${name}`);
}

export function inked(context, fill, stroke, width = 1) {
  if (stroke) {
    context.strokeStyle = stroke;
    context.lineWidth = width;
    context.stroke();
  }
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
}

export function disc(context, x, y, radius, fill, stroke, width) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  inked(context, fill, stroke, width);
}

export function polygon(context, x, y, radius, sides, heading) {
  context.beginPath();
  for (let n = 0; n < sides; n++) {
    const angle = heading + (2 * Math.PI * n) / sides;
    context.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
  }
  context.closePath();
}

function solid(name, sides, scale, heading) {
  return (context, x, y, size, towards = 0) => {
    polygon(context, x, y, size * scale, sides, heading ?? towards);
    inked(context, colour[name], colour.card, size * 0.4);
  };
}

export function stretch(name, dashes = [], width = 0.7) {
  return (context, x, y, size) => {
    context.beginPath();
    context.moveTo(x - 1.8 * size, y);
    context.lineTo(x + 1.8 * size, y);
    context.setLineDash(dashes);
    inked(context, null, colour[name], size * width);
  };
}

/** Each draws itself about x, y with a radius of about `size`. */
export const MARKS = {
  router: (context, x, y, size) =>
    disc(context, x, y, size * 0.8, colour.card, colour.trunk, size * 0.5),
  border: (context, x, y, size) => disc(context, x, y, size, colour.ink),
  labelled: (context, x, y, size) => disc(context, x, y, size, null, colour.path, size * 0.6),
  manager(context, x, y, size) {
    context.beginPath();
    context.roundRect(x - size, y - size, 2 * size, 2 * size, size * 0.3);
    inked(context, null, colour.control, Math.max(1.2, Math.min(size * 0.25, 2.5)));
  },
  wave: (context, x, y, size) => disc(context, x, y, size, colour.wave, colour.card, size * 0.4),
  report: solid("report", 4, 1.15, Math.PI / 4),
  credit: (context, x, y, size) => disc(context, x, y, size * 0.45, colour.soft),
  control: solid("control", 4, 1.25, 0),
  agent: solid("wave", 3, 1.6),
  bind: solid("report", 4, 1.15, Math.PI / 4),
  ready: (context, x, y, size) => disc(context, x, y, size * 1.5, colour.ready, colour.wave, 1.5),
  asleep: (context, x, y, size) => disc(context, x, y, size * 1.5, colour.card, colour.link, 1.5),
  awake: (context, x, y, size) => disc(context, x, y, size * 1.5, colour.domain, colour.link, 1.5),
  clones: (context, x, y, size) => disc(context, x, y, size * 1.4, null, colour.wave, 1.5),
  notice: solid("death", 3, 1.9),
  alarm: (context, x, y, size) =>
    disc(context, x, y, size, null, colour.death, Math.max(2, size / 4)),
  finding: (context, x, y, size) =>
    disc(context, x, y, size, null, colour.report, Math.max(2, size / 3)),
  packet: (context, x, y, size) => disc(context, x, y, size, colour.path, colour.card, size * 0.6),
  arrow: solid("trunk", 3, 1),
  path: stretch("path"),
  planned: stretch("path", [4, 3]),
  former: stretch("link"),
  picked: stretch("wave"),
  death(context, x, y, size) {
    context.beginPath();
    for (const slant of [size, -size]) {
      context.moveTo(x - size, y - slant);
      context.lineTo(x + size, y + slant);
    }
    inked(context, null, colour.card, size * 1.1);
    inked(context, null, colour.death, size * 0.55);
  },
};

for (const level of [1, 2, 3]) {
  MARKS[`level-${level}`] = (context, x, y, size) => {
    context.fillStyle = colour[`level-${level}`];
    context.fillRect(x - 1.4 * size, y - size, 2.8 * size, 2 * size);
  };
}

export const levelClass = (level) => `level-${Math.min(level, 3)}`;
