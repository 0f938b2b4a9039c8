// AG Grid, as NiceGUI bundles it, with what a planner expects beside: a paste from Excel, and a fault beside its cell.
// The server owns the cells. This only asks for edits, and draws the answer.
const ROW_HEIGHT = 30;
const FAULT_HEIGHT = 38;
const LETTER_WIDTH = 8;

function cellOf(position) {
  return ({ data }) => {
    const cell = document.createElement("div");
    cell.append(Object.assign(document.createElement("div"), { className: "text", textContent: data.cells[position] }));
    const fault = data.faults[position];
    if (fault) {
      const note = Object.assign(document.createElement("div"), { className: "cell-fault", textContent: `⚠ ${fault}`, title: fault });
      note.style.top = `${ROW_HEIGHT + FAULT_HEIGHT * Object.keys(data.faults).indexOf(String(position))}px`;
      cell.append(note);
    }
    return cell;
  };
}

function columnOf({ id, label, unit }, position, rows) {
  const longest = Math.max(label.length, unit.length + 2, ...rows.slice(0, 200).map((row) => row.cells[position].length));
  return {
    colId: id,
    headerName: unit ? `${label}\n(${unit})` : label,
    width: Math.min(320, Math.max(96, 30 + LETTER_WIDTH * longest)),
    pinned: position === 0,
    editable: position > 0,
    valueGetter: ({ data }) => data.cells[position],
    cellRenderer: cellOf(position),
    cellClassRules: {
      "row-label": () => position === 0,
      changed: ({ data }) => data.changed.includes(position),
      wrong: ({ data }) => position in data.faults,
      number: ({ value }) => position > 0 && value !== "" && !isNaN(value),
    },
  };
}

export default {
  props: { json: String },
  emits: ["edit", "block", "row"],
  template: `<div class="data-grid"></div>`,
  watch: { json: "settle" },
  async mounted() {
    const AgGrid = await import("nicegui-aggrid");
    AgGrid.ModuleRegistry.registerModules([AgGrid.AllCommunityModule]);
    this.api = AgGrid.createGrid(this.$el, {
      theme: AgGrid.themeQuartz.withParams({
        accentColor: "#00629b",
        fontFamily: "inherit",
        fontSize: 13.5,
        headerFontSize: 12.5,
        cellHorizontalPadding: 10,
        columnBorder: true,
      }),
      defaultColDef: { sortable: false, suppressMovable: true, cellDataType: false },
      headerHeight: 42,
      animateRows: false,
      readOnlyEdit: true,
      enterNavigatesVerticallyAfterEdit: true,
      stopEditingWhenCellsLoseFocus: true,
      overlayNoRowsTemplate: "This table has no rows yet. Press Add row.",
      getRowId: ({ data }) => data.id,
      getRowHeight: ({ data }) => ROW_HEIGHT + FAULT_HEIGHT * Object.keys(data.faults).length,
      onCellEditRequest: this.edit,
      onCellEditingStopped: () => this.isBehind && !this.asked && this.settle(),
      onCellFocused: () => this.focusedCell() && this.$emit("row", this.focusedCell().row),
    });
    this.asked = 0; // edits that the server has not answered yet
    document.addEventListener("paste", this.paste);
    document.addEventListener("copy", this.copy);
    this.draw();
  },
  unmounted() {
    document.removeEventListener("paste", this.paste);
    document.removeEventListener("copy", this.copy);
    this.api?.destroy();
  },
  methods: {
    focusedCell() {
      const cell = this.api.getFocusedCell();
      const node = cell && this.api.getDisplayedRowAtIndex(cell.rowIndex);
      return node && { title: this.title, row: node.id, column: cell.column.getColId() };
    },
    hasTheKeys() {
      return this.$el.contains(document.activeElement) && !this.api.getEditingCells().length && this.focusedCell();
    },
    paste(event) {
      const text = event.clipboardData.getData("text/plain");
      const isBlock = this.$el.contains(document.activeElement) && /[\t\n]/.test(text.trim());
      if (isBlock) this.api.stopEditing(true);
      else if (!this.hasTheKeys()) return;
      event.preventDefault();
      this.$emit("block", { ...this.focusedCell(), text });
    },
    copy(event) {
      if (!this.hasTheKeys()) return;
      const { row, column } = this.focusedCell();
      event.clipboardData.setData("text/plain", this.api.getCellValue({ rowNode: this.api.getRowNode(row), colKey: column }));
      event.preventDefault();
    },
    edit({ node, column, newValue }) {
      const text = newValue ?? "";
      node.data.cells[this.api.getColumns().indexOf(column)] = text;
      this.api.refreshCells({ rowNodes: [node] });
      this.asked += 1;
      this.$emit("edit", { title: this.title, row: node.id, column: column.getColId(), text });
    },
    answered() {
      this.asked -= 1;
      this.settle();
    },
    // Drawing would take the cell from a planner who types on, or put back the value that has just been typed over.
    settle() {
      this.isBehind = true;
      if (this.api && !this.asked && !this.api.getEditingCells().length) this.draw();
    },
    draw() {
      if (!this.json) return;
      const { title, columns, rows } = JSON.parse(this.json);
      const layout = JSON.stringify([title, columns]);
      const cell = layout === this.layout && this.$el.contains(document.activeElement) && this.api.getFocusedCell();
      if (layout !== this.layout) {
        this.api.clearFocusedCell();
        this.api.updateGridOptions({ rowData: [], columnDefs: [] });
        this.api.updateGridOptions({ columnDefs: columns.map((column, position) => columnOf(column, position, rows)) });
      }
      Object.assign(this, { title, layout, isBehind: false });
      this.api.setGridOption("rowData", rows);
      this.api.resetRowHeights();
      this.api.refreshCells({ force: true });
      if (cell && cell.rowIndex < rows.length) this.api.setFocusedCell(cell.rowIndex, cell.column);
    },
  },
};
