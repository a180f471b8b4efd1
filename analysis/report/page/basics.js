// Small tools for the other scripts. Users' text reaches the page only as text nodes or canvas text.

const INK = "#17212f", MUTED = "#5f6c7e", FAINT = "#97a3b3", RULE = "#e6ebf1";
const ACCENT = "#2458d3", WARN = "#b45309", BAD = "#cf2e2e", GOOD = "#13795b", AMBER = "#f59e0b";
const PALETTE = [
  "#2458d3", "#e2711d", "#14956b", "#a23fc4", "#0c93b8", "#d6407f",
  "#7d8f13", "#8a5a33", "#5b4fd6", "#c19200", "#2f6f73", "#56657d",
];
const TURN = 2 * Math.PI;
const FONT_FAMILY = getComputedStyle(document.documentElement).fontFamily;

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const colourOf = (agent) => PALETTE[agent % PALETTE.length];
const wheelFactor = (event) => Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
const number = (value) =>
  value.toLocaleString("en", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The smallest of 1, 2 or 5 times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  const count = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 200) || 0;
  return Array.from({ length: count }, (_, index) => Number(((first + index) * step).toPrecision(15)) + 0);
}

/** A cleared canvas, sharp on any screen, with the few strokes that the page is made of. */
class Pen {
  constructor(canvas) {
    const ratio = Math.min(window.devicePixelRatio || 1, 16000 / canvas.clientHeight);
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = Math.round(this.width * ratio);
    canvas.height = Math.round(this.height * ratio);
    this.context = canvas.getContext("2d");
    this.context.scale(ratio, ratio);
    this.context.lineJoin = this.context.lineCap = "round";
  }

  paint({ fill, stroke, width = 1, alpha = 1, dash = [], rule = "nonzero" }, trace) {
    const context = this.context;
    context.beginPath();
    trace(context);
    context.globalAlpha = alpha;
    if (fill) {
      context.fillStyle = fill;
      context.fill(rule);
    }
    if (stroke) {
      context.strokeStyle = stroke;
      context.lineWidth = width;
      context.setLineDash(dash);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  lines(paths, style) {
    this.paint(style, (context) => {
      for (const path of paths) path.forEach(([x, y], index) => (index ? context.lineTo(x, y) : context.moveTo(x, y)));
    });
  }

  line(path, style) {
    this.lines([path], style);
  }

  disc([x, y], radius, style) {
    this.paint(style, (context) => context.arc(x, y, radius, 0, TURN));
  }

  discs(circles, style) {
    this.paint(style, (context) => {
      for (const [[x, y], radius] of circles) {
        context.moveTo(x + radius, y);
        context.arc(x, y, radius, 0, TURN);
      }
    });
  }

  box(x, y, width, height, style) {
    this.paint(style, (context) => context.rect(x, y, width, height));
  }

  clip(...box) {
    this.box(...box, {});
    this.context.clip();
  }

  cross([x, y], size, style) {
    this.lines([[[x - size, y - size], [x + size, y + size]], [[x - size, y + size], [x + size, y - size]]], style);
  }

  measure(text, size = 11, weight = 400) {
    this.context.font = `${weight} ${size}px ${FONT_FAMILY}`;
    return this.context.measureText(text).width;
  }

  fitted(text, width, weight) {
    const whole = this.measure(text, 11, weight);
    return whole <= width ? text : `${text.slice(0, Math.floor((text.length * width) / whole) - 2)}…`;
  }

  text(text, [x, y], { fill = MUTED, align = "left", size = 11, weight = 400, halo } = {}) {
    const context = this.context;
    context.font = `${weight} ${size}px ${FONT_FAMILY}`;
    Object.assign(context, { textAlign: align, textBaseline: "middle", fillStyle: fill });
    if (halo) {
      context.setLineDash([]);
      Object.assign(context, { strokeStyle: halo, lineWidth: 3 });
      context.strokeText(text, x, y);
    }
    context.fillText(text, x, y);
  }
}

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  event.target.classList.toggle("pointing", Boolean(text));
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.min(event.clientX + 14, window.innerWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, window.innerHeight - tip.offsetHeight - 8)}px`;
}
