// Ships, stocks and CI on one axis of days. Day d lies between d - 1 and d, and a call stands at its middle.
// It only draws what it is given, and says what the planner did. Vue sets every name as text.
const ZOOMS = [1, 2, 4, 8, 16, 32];
const LABEL_WIDTH = 170; // pixels, as in workbench.css
const TICK_WIDTH = 64;
const FLEET_SHARE = 0.6; // of the height; ships that take no more stay in sight above the curves
const COLOURS = 6;
const DAY = 86400000;
const SIGNS = { deviation: "!", shortage: "▼", breach: "✕" };

const share = (days, of) => `${(100 * days) / of}%`;
const valueOn = (line, day) => line.values[line.values.length === 1 ? 0 : day - 1];
const figure = (value) =>
  value.toLocaleString("en", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
const dated = (start, day) => new Date(Date.parse(start) + (day - 1) * DAY);
const written = (date, parts) => date.toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });

const Marks = {
  props: ["marks", "days"],
  setup: () => ({ share, SIGNS }),
  template: `
    <div v-for="[first, last, kind] in marks" :class="['mark', kind]"
      :style="{ left: share(first - 1, days), width: share(last - first + 1, days) }"><i>{{ SIGNS[kind] }}</i></div>`,
};

const Lane = {
  props: ["lane", "days"],
  components: { Marks },
  setup: () => ({ figure }),
  computed: {
    range() {
      const known = this.lane.lines.flatMap((line) => line.values).filter((value) => value !== null);
      if (!known.length) return null;
      const low = this.lane.kind === "stock" ? 0 : known.reduce((a, b) => Math.min(a, b));
      return [low, known.reduce((a, b) => Math.max(a, b))];
    },
    paths() {
      if (!this.range) return [];
      const [low, high] = this.range;
      const isFlat = high - low < 1e-4 * Math.abs(high) || high === low; // or a solver's rounding would fill the lane
      const y = (value) => (isFlat ? (high ? 50 : 92) : 92 - (80 * (value - low)) / (high - low)).toFixed(1);
      return this.lane.lines.flatMap(({ style, values }) => {
        const width = this.days / values.length;
        const step = (value, at) => `${at && values[at - 1] !== null ? "L" : "M"}${at * width} ${y(value)}h${width}`;
        const d = values.map((value, at) => (value === null ? "" : step(value, at))).join("");
        const area = this.lane.kind === "stock" && style === "main" ? [{ style: "area", d: `${d}V92H0z` }] : [];
        return [...area, { style, d }];
      });
    },
  },
  template: `
    <div class="label">
      <b :title="lane.name">{{ lane.name }}</b>
      <span>{{ lane.kind === "stock" ? "stock, t" : "CI, " + lane.unit }}</span>
      <template v-if="range"><em class="high">{{ figure(range[1]) }}</em><em class="low">{{ figure(range[0]) }}</em></template>
    </div>
    <div class="days">
      <Marks :marks="lane.marks" :days="days" />
      <svg :viewBox="'0 0 ' + days + ' 100'" preserveAspectRatio="none" aria-hidden="true">
        <path v-for="path in paths" :class="path.style" :d="path.d" />
      </svg>
      <p v-if="lane.marks.length" class="cause">
        {{ lane.marks[0][3] }}{{ lane.marks.length > 1 ? " (and " + (lane.marks.length - 1) + " more)" : "" }}
      </p>
    </div>`,
};

export default {
  props: { json: String, selected: String, fixed: Boolean },
  emits: ["choose", "shift", "open", "remove", "pin"],
  components: { Lane, Marks },
  data: () => ({ zoom: 0, width: 1000, hasRoom: true, onlyTrouble: false, drag: null, tip: null, cursor: 0 }),
  setup: () => ({ share, COLOURS, ZOOMS }),
  computed: {
    shown() {
      return this.json ? Object.freeze(JSON.parse(this.json)) : { days: 1, ships: [], lanes: [] };
    },
    days() {
      return this.shown.days;
    },
    lanes() {
      return this.shown.lanes.filter((lane) => lane.marks.length || !this.onlyTrouble);
    },
    dayWidth() {
      return (Math.max(this.width - LABEL_WIDTH, TICK_WIDTH) * ZOOMS[this.zoom]) / this.days;
    },
    ticks() {
      const { start } = this.shown;
      const least = TICK_WIDTH / this.dayWidth;
      const all = Array.from({ length: this.days }, (_, at) => at + 1);
      if (!start) {
        const step = [1, 2, 5, 10, 20, 30, 50, 100, 200, 500].find((days) => days >= least) ?? 1000;
        return all.filter((day) => day % step === 0).map((day) => [day, `day ${day}`]);
      }
      const step = [1, 2, 7, 14].find((days) => days >= least);
      const months = Math.ceil(least / 28);
      const isFirst = (date) => date.getUTCDate() === 1 && (12 * date.getUTCFullYear() + date.getUTCMonth()) % months === 0;
      const monday = ((8 - dated(start, 1).getUTCDay()) % 7) + 1;
      const days = all.filter((day) => (step ? (day - monday) % step === 0 : isFirst(dated(start, day))));
      const parts = step ? { day: "numeric", month: "short" } : { month: "short", year: "2-digit" };
      return days.map((day) => [day, written(dated(start, day), parts)]);
    },
  },
  watch: {
    json() {
      this.tip = null;
      if (!this.drag?.isHeld) this.drag = null;
      this.$nextTick(this.followSelection);
    },
    selected() {
      this.$nextTick(this.followSelection);
    },
  },
  mounted() {
    const { scroller, fleet } = this.$refs;
    const measure = () => {
      this.width = scroller.clientWidth || this.width;
      this.hasRoom = fleet.offsetHeight <= FLEET_SHARE * scroller.clientHeight;
    };
    this.sizes = new ResizeObserver(() => requestAnimationFrame(measure));
    for (const element of [scroller, fleet]) this.sizes.observe(element);
  },
  unmounted() {
    this.sizes.disconnect();
  },
  methods: {
    dayName(day) {
      const parts = { weekday: "short", day: "numeric", month: "short", year: "numeric" };
      return this.shown.start ? `${written(dated(this.shown.start, day), parts)} (day ${day})` : `Day ${day}`;
    },
    zoomBy(steps, pixel = (this.width + LABEL_WIDTH) / 2) {
      const scroller = this.$refs.scroller;
      const day = (scroller.scrollLeft + pixel - LABEL_WIDTH) / this.dayWidth;
      this.zoom = Math.max(0, Math.min(ZOOMS.length - 1, this.zoom + steps));
      this.$nextTick(() => (scroller.scrollLeft = day * this.dayWidth - pixel + LABEL_WIDTH));
    },
    wheel(event) {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(-Math.sign(event.deltaY), event.clientX - this.$refs.scroller.getBoundingClientRect().left);
    },
    say(lines, x, y) {
      const side = x > innerWidth / 2 ? { right: `${innerWidth - x + 14}px` } : { left: `${x + 14}px` };
      const level = y > innerHeight * 0.7 ? { bottom: `${innerHeight - y + 14}px` } : { top: `${y + 16}px` };
      this.tip = { lines, place: { ...side, ...level } };
    },
    leave() {
      [this.tip, this.cursor] = [null, 0];
    },
    sayDay(row, day, x, y) {
      const values = (row.lines ?? []).filter((line) => valueOn(line, day) !== null);
      const marks = row.marks.filter(([first, last]) => first <= day && day <= last);
      const figures = values.map((line) => `${line.name} ${figure(valueOn(line, day))} ${row.unit}`);
      this.cursor = day;
      this.say([`${row.name} · ${this.dayName(day)}`, ...figures, ...marks.map((mark) => mark[3])], x, y);
    },
    hover(event, row) {
      const day = Math.ceil((event.clientX - event.currentTarget.getBoundingClientRect().left - LABEL_WIDTH) / this.dayWidth);
      if (day < 1 || day > this.days) return this.leave();
      if (!this.drag) this.sayDay(row, day, event.clientX, event.clientY);
    },
    rowKey(event, row) {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step || event.target !== event.currentTarget) return;
      event.preventDefault();
      const day = Math.max(1, Math.min(this.days, this.cursor + step * (event.shiftKey ? 7 : 1)));
      const scroller = this.$refs.scroller;
      scroller.scrollLeft = day * this.dayWidth - (this.width - LABEL_WIDTH) / 2;
      const { left, bottom } = event.currentTarget.getBoundingClientRect();
      this.sayDay(row, day, left + LABEL_WIDTH + day * this.dayWidth, bottom - 20);
    },
    barStyle(voyage) {
      const moved = this.drag?.key === voyage.key ? this.drag.days : 0;
      const last = Math.min(voyage.last, this.days + 0.5);
      return { left: share(voyage.since + moved - 0.5, this.days), width: share(last - voyage.since, this.days) };
    },
    legStyle([start, end]) {
      return { left: share(start - 0.5, this.days), width: share(Math.min(end, this.days + 0.5) - start, this.days) };
    },
    grab(event, voyage) {
      if (this.fixed || event.button) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      this.drag = { key: voyage.key, from: event.clientX, days: 0, isHeld: true };
    },
    pull(event, voyage) {
      if (!this.drag?.isHeld) return this.say(voyage.tip, event.clientX, event.clientY);
      const days = Math.round((event.clientX - this.drag.from) / this.dayWidth);
      this.drag.days = Math.max(1 - voyage.first, Math.min(this.days - voyage.first, days));
      this.cursor = voyage.first + this.drag.days;
      this.say([`Begins ${this.dayName(this.cursor)}`], event.clientX, event.clientY);
    },
    release() {
      if (!this.drag?.isHeld) return;
      this.leave();
      if (!this.drag.days) return this.settle(true);
      this.drag.isHeld = false; // the bar stays where it was dropped until the answer comes
      this.$emit("choose", this.drag.key);
      this.$emit("shift", this.drag.days);
    },
    settle(evenIfHeld) {
      if (evenIfHeld || !this.drag?.isHeld) this.drag = null;
    },
    focused(event, voyage) {
      if (!this.fixed && !this.isFollowing) this.$emit("choose", voyage.key);
      const { left, bottom } = event.currentTarget.getBoundingClientRect();
      if (event.currentTarget.matches(":focus-visible")) this.say(voyage.tip, left, bottom - 10);
    },
    barKey(event) {
      if (event.key === "Escape") return this.settle(true);
      if (this.fixed || event.ctrlKey || event.metaKey || event.altKey) return;
      const days = event.shiftKey ? 7 : 1;
      const action = {
        ArrowLeft: ["shift", -days],
        ArrowRight: ["shift", days],
        Enter: ["open"],
        Delete: ["remove"],
        Backspace: ["remove"],
        p: ["pin"],
        P: ["pin"],
      }[event.key];
      if (!action) return;
      event.preventDefault();
      this.$emit(...action);
    },
    // A moved voyage is a new bar, to which the focus must follow. That is no choice of the planner's.
    followSelection() {
      const bar = this.$el.querySelector(".voyage.selected");
      const isOurs = this.$el.contains(document.activeElement) || document.activeElement === document.body;
      if (!bar || !isOurs || document.activeElement.matches(".voyage.selected, .line")) return;
      this.isFollowing = true;
      bar.focus({ preventScroll: true });
      this.isFollowing = false;
    },
  },
  template: `
    <div :class="['timeline', { still: fixed }]">
      <div class="scroller" ref="scroller" @wheel="wheel" @pointerleave="leave" @focusout="leave">
        <div class="canvas" :style="{ width: ${LABEL_WIDTH} + days * dayWidth + 'px' }">
          <div class="line axis">
            <div class="label">
              <button aria-label="Zoom out" :disabled="!zoom" @click="zoomBy(-1)">−</button>
              <button aria-label="Zoom in" :disabled="zoom === ZOOMS.length - 1" @click="zoomBy(1)">+</button>
              <label v-if="!fixed" title="Show only the stocks and markets that are in trouble">
                <input type="checkbox" v-model="onlyTrouble"> Trouble
              </label>
            </div>
            <div class="days"><span v-for="[day, name] in ticks" :style="{ left: share(day - 1, days) }">{{ name }}</span></div>
          </div>
          <div ref="fleet" :class="['fleet', { 'in-sight': hasRoom }]">
            <div v-for="ship in shown.ships" :key="ship.name" :class="['line', 'ship', { idle: !ship.voyages.length && !ship.legs.length }]"
              :tabindex="ship.marks.length ? 0 : null"
              :aria-label="ship.name" @pointermove="hover($event, ship)" @keydown="rowKey($event, ship)">
              <div class="label"><b :title="ship.name">{{ ship.name }}</b></div>
              <div class="days">
                <Marks :marks="ship.marks" :days="days" />
                <div v-for="leg in ship.legs" :class="['leg', { laden: leg[2] }]" :style="legStyle(leg)"></div>
                <div v-for="voyage in ship.voyages" :key="voyage.key" role="button" tabindex="0" :aria-label="voyage.tip.join('. ')"
                  :class="['voyage', 'colour-' + voyage.colour % COLOURS, { selected: voyage.key === selected, pinned: voyage.pinned }]"
                  :style="barStyle(voyage)" @pointerdown="grab($event, voyage)" @pointermove.stop="pull($event, voyage)"
                  @pointerup="release" @pointercancel="settle(true)" @dblclick="fixed || $emit('open')"
                  @focus="focused($event, voyage)" @keydown="barKey">
                  <i v-if="voyage.pinned" class="material-icons" aria-hidden="true">push_pin</i>
                  <b>{{ voyage.cargo }}</b> {{ voyage.route }}
                </div>
              </div>
            </div>
          </div>
          <div v-for="lane in lanes" :key="lane.kind + lane.name" :class="['line', 'lane', lane.kind, { troubled: lane.marks.length }]" tabindex="0"
            :aria-label="lane.name" @pointermove="hover($event, lane)" @keydown="rowKey($event, lane)">
            <Lane :lane="lane" :days="days" />
          </div>
          <div class="over-days">
            <div v-for="[day] in ticks" class="grid-line" :style="{ left: share(day - 1, days) }"></div>
            <div v-if="cursor" class="day-line" :style="{ left: share(cursor - 0.5, days) }"></div>
          </div>
        </div>
        <p v-if="onlyTrouble && !lanes.length" class="small remark">No stock and no market is in trouble.</p>
        <p v-if="shown.leftOut" class="small remark">{{ shown.leftOut }} more stocks and markets are only in the report.</p>
      </div>
      <p v-if="!fixed" class="key">
        <span v-if="shown.ships.length"><i class="leg laden"></i>as simulated, laden <i class="leg"></i>in ballast</span>
        <span><i class="dash"></i>limit</span><span>▼ shortage</span><span>✕ breach</span><span>! departs from the plan</span>
        <span v-if="shown.ships.length" class="keys">Drag a voyage, or use <kbd>←</kbd> <kbd>→</kbd> <kbd>Enter</kbd> <kbd>P</kbd> <kbd>Del</kbd></span>
      </p>
      <div v-if="tip" class="tip" role="tooltip" aria-live="polite" :style="tip.place"><div v-for="line in tip.lines">{{ line }}</div></div>
    </div>`,
};
