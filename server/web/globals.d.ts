// Chart.js comes before a page's own script, as a global.
declare const Chart: typeof import("chart.js").Chart;
