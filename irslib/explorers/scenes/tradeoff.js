// A point on the tradeoff curve and its beams
const CELLS = 20;
const averages = (stretch) => IRS.range(CELLS, (i) => IRS.scores(CELLS, i + 1, stretch).average);
const DESIGNS = [
  { name: "linear", stretch: 0, dash: [6, 3], values: averages(0) },
  { name: "quadratic", stretch: 1, dash: [], values: averages(1) },
];

mount({
  controls: { modes: ["Modes per axis", 1, 20, 1, 8] },
  panels: ["The tradeoff (hollow points: no power)", "The beams at this size"],
  height: 260,
  draw({ modes }, [curve, cut], colors) {
    const place = (m) => Math.log10(m * m), floor = -48;
    curve.axes(
      { from: -0.08, to: 2.68, ticks: [1, 2, 5, 10, 20].map(place), name: (x) => Math.round(10 ** x), label: "codebook size M" },
      { from: -50, to: 1, ticks: [-40, -30, -20, -10, 0], label: "average efficiency (dB)" },
    );
    curve.line([1, CELLS].map((m) => [place(m), IRS.db((m / CELLS) ** 2)]), colors.muted, 1.5, { dash: [2, 3] });
    cut.axes(AXES.sum, AXES.gain);
    DESIGNS.forEach(({ name, stretch, dash, values }) => {
      const color = colors[name];
      const points = values.map((value, i) => [place(i + 1), Math.max(floor, IRS.db(value))]);
      points.forEach((point, i) => {
        if (values[i] && values[i - 1]) curve.line([points[i - 1], point], color, 2, { dash });
        curve.dots([point], color, 2.2, { hollow: !values[i] });
      });
      curve.dots([points[modes - 1]], color, 6, { hollow: !values[modes - 1] });
      const family = IRS.beams(CELLS, modes, stretch);
      cut.line(IRS.linspace(-1, 1, 481).map((a) => [a, IRS.db(IRS.best(family, a))]), color, 1.8, { dash });
    });
    const [linear, quadratic] = DESIGNS.map(({ values }) => decibels(values[modes - 1]));
    return `M = ${modes * modes}, so each mode must serve ${(CELLS / modes).toFixed(1)} beamwidths. Linear (dashed): ${linear}. Quadratic (solid): ${quadratic}. Ideal (dotted): ${decibels((modes / CELLS) ** 2)}.`;
  },
});
