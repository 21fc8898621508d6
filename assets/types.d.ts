// What the scripts exchange with components/page/ and with Dash. Only the type checker reads this.

type ComponentId = string | Record<string, string>;

/** Something that the user did. The edits of one `gesture` are one step of the history. */
interface PageEvent {
  id: ComponentId;
  value: unknown;
  dragged: boolean;
  gesture: number;
}

/** From components/page/update.py. A long job's reply has only the results. */
interface Reply {
  serial: number;
  visit: { link: string };
  suffix: string;
  shown: Record<string, string>;
  updates: [ComponentId, Record<string, unknown>][];
  charts?: Chart[];
  mounted: boolean;
  job?: string;
  busy?: boolean;
  copy?: string;
  go?: string;
  focus?: string;
}

interface Job {
  key: string;
  controller: AbortController;
}

type Theme = Record<string, string>;

interface Config {
  model: string;
  root: string;
  plotly: string;
  themes: { light: Theme; dark: Theme };
}

interface Trace {
  x: (number | null)[];
  y: (number | null)[];
  [attribute: string]: any;
}

/** A shape or an annotation. */
type Mark = Record<string, any>;

interface Layout {
  shapes: Mark[];
  annotations: Mark[];
  [attribute: string]: any;
}

interface Figure {
  data: Trace[];
  layout: Layout;
}

/** From `for_browser` in components/charts/plotly_figure.py. */
interface Chart {
  id: string;
  description: string;
  figure: Figure;
  panels: number;
  columns: number;
  scale: number;
  label_room: number;
  click: { dragged?: boolean } | null;
  timed: boolean;
  path: { trace: number; times: number[] } | null;
  dot: Trace;
  revision: string;
}

/** By the name of the axis. */
type Ranges = Record<string, number[] | undefined>;

/** A chart on the page, with what its reader has done to it. */
interface Card {
  chart: Chart;
  box?: HTMLElement | null;
  width: number;
  height: number;
  /** The figure that Plotly last drew in full. */
  drawn?: Figure;
  /** The timer after which Plotly catches up with the quick drawing, or 0. */
  behind: number;
  hidden: Set<string>;
  zoom: Ranges;
  rounded: Ranges;
  locked?: Ranges | null;
  unzooms: number;
  dot?: number[] | null;
  steering?: boolean;
}

/** From components/views/play.py. */
interface Frames {
  chart: string;
  diagram: string;
  captions: string[];
  x: number[];
  y: number[];
  amounts: string[][];
  fills: number[][];
  flows: number[][];
}

declare var dash_clientside: {
  set_props(id: ComponentId, props: object): void;
  callback_context: {
    triggered: { prop_id: string; value: any }[];
    triggered_id: ComponentId;
    states_list: { id: Record<string, string>; value: unknown }[][];
  };
  [namespace: string]: any;
};
declare var dash_component_api: {
  getLayout(id: ComponentId): { props: Record<string, any> } | undefined;
  stringifyId(id: ComponentId): string;
};
declare var Plotly: { downloadImage(figure: Figure, options: object): Promise<string> };
declare var React: {
  createElement(type: string, props: object, ...children: unknown[]): unknown;
  useMemo<T>(make: () => T, dependencies: unknown[]): T;
  useLayoutEffect(effect: () => void, dependencies: unknown[]): void;
};
