import { currentView, go, link } from "../view.js";
import { type Child, h, patch } from "./dom.js";
import { tick } from "./format.js";
import { lineStyle, resolve, type Stroke } from "./palette.js";
import { type Column, scrolling, table } from "./table.js";

export interface Drawing<Point> {
  /** What the chart shows, for those who cannot see it. */
  summary: string;
  legend?: Child;
  /** One for each position along the x axis. The tooltip and the table both show them through `columns`. */
  points: Point[];
  columns: Column<Point>[];
  /** The axes and series. It is called again when the colour scheme changes. */
  option(): { xAxis: object; yAxis: object; series: object[] };
}

/** A chart with its legend, and the same numbers as a table for the keyboard and screen readers. */
export class Chart {
  readonly element: HTMLElement;
  readonly #legend = h("ul", { class: "legend" });
  readonly #canvas = h("div", { class: "canvas", role: "img" });
  readonly #values = scrolling("Values of the chart");
  readonly #details = h("details", {}, h("summary", {}, "Show as a table"), this.#values);
  #instance?: echarts.Instance;
  #render = () => {};
  readonly #name: string;

  /** `name` stands in the address while the table is open. */
  constructor(name: string) {
    this.#name = name;
    this.element = h("figure", { class: "chart", hidden: true }, this.#legend, this.#canvas, this.#details);
    this.#details.firstChild!.addEventListener("click", (event) => {
      event.preventDefault();
      const others = currentView().tables.filter((other) => other !== name);
      go(link({ tables: this.#details.open ? others : [...others, name] }), "replace");
      this.#render();
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#render());
    new ResizeObserver(() => this.#canvas.clientWidth > 0 && this.#instance?.resize()).observe(this.#canvas);
  }

  draw<Point>(drawing: Drawing<Point>): void {
    this.element.hidden = false;
    this.#canvas.setAttribute("aria-label", drawing.summary);
    patch(this.#legend, drawing.legend);
    this.#render = () => {
      this.#details.open = currentView().tables.includes(this.#name);
      patch(this.#values, this.#details.open && table(drawing.columns, drawing.points));
      this.#instance ??= echarts.init(this.#canvas);
      this.#instance.setOption(
        { ...frame(drawing), ...drawing.option() },
        { replaceMerge: ["series", "xAxis", "yAxis"] },
      );
    };
    this.#render();
  }

  clear(): void {
    this.element.hidden = true;
    this.#render = () => {};
  }
}

export function xAxis(name: string, settings: object = {}, label: (value: number) => string = tick): object {
  return {
    ...axis(label),
    name,
    nameLocation: "middle",
    nameGap: 29,
    axisLine: { show: true, onZero: false, lineStyle: { color: resolve("line") } },
    splitLine: { show: false },
    ...settings,
  };
}

export function yAxis(settings: object = {}, label: (value: number) => string = tick): object {
  return {
    ...axis(label),
    splitNumber: 4,
    axisLine: { show: false },
    splitLine: { lineStyle: { color: resolve("line") } },
    ...settings,
  };
}

/** The settings of an x axis that ends with its data, and so at no round number. */
export function spanning(min: number, max: number, label: (value: number) => string = tick): object {
  return { min, max, axisLabel: { ...labels(label), showMinLabel: false, showMaxLabel: false } };
}

/** A line through points; it has a gap where a value is absent or infinite. */
export function line(stroke: Stroke, points: [number, number | undefined][], settings: object = {}): object {
  return {
    type: "line",
    data: points.map(([x, y]) => [x, Number.isFinite(y) ? y : null]),
    showSymbol: points.length < 3,
    symbol: "circle",
    symbolSize: 6,
    lineStyle: lineStyle(stroke),
    itemStyle: { color: resolve(stroke.colour) },
    emphasis: { disabled: true },
    ...settings,
  };
}

export interface Mark {
  at: { xAxis: number } | { yAxis: number };
  text: string;
  stroke: Stroke;
  /** Where the text stands, in the terms of ECharts' `markLine.label`. */
  label: object;
}

/** Labelled rules across the plot, as a series' `markLine`. */
export function marks(all: Mark[]): object {
  return {
    silent: true,
    symbol: "none",
    precision: -1,
    data: all.map(({ at, text, stroke, label }) => ({
      ...at,
      lineStyle: lineStyle(stroke, 1.5),
      label: {
        formatter: () => text,
        color: resolve(stroke.colour),
        backgroundColor: resolve("surface"),
        padding: [2, 3],
        fontWeight: 600,
        ...label,
      },
    })),
  };
}

function axis(label: (value: number) => string): object {
  return {
    type: "value",
    scale: true,
    axisTick: { show: false },
    axisLabel: labels(label),
    nameTextStyle: { color: resolve("muted") },
  };
}

function labels(formatter: (value: number) => string): object {
  return { color: resolve("muted"), margin: 11, hideOverlap: true, formatter };
}

function frame<Point>({ points, columns }: Drawing<Point>): object {
  // An element, not a string: ECharts would parse a string as HTML.
  const formatter = ([hover]: echarts.Hover[]) => {
    const point = hover && points[hover.dataIndex];
    const rows = point === undefined ? [] : columns.map((c) => [h("dt", {}, c.title), h("dd", {}, c.cell(point))]);
    return h("dl", { class: "tooltip" }, rows);
  };
  return {
    animation: false,
    useUTC: true,
    textStyle: { fontFamily: getComputedStyle(document.body).fontFamily },
    grid: { left: 4, right: 18, top: 18, bottom: 4, outerBoundsMode: "same", outerBoundsContain: "all" },
    tooltip: {
      trigger: "axis",
      confine: true,
      transitionDuration: 0,
      backgroundColor: resolve("surface"),
      borderColor: resolve("line"),
      axisPointer: { lineStyle: { color: resolve("muted") } },
      formatter,
    },
  };
}
