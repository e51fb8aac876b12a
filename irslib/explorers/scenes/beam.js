// Phase profile and beam of one quadratic mode
mount({
  controls: {
    width: ["Width Δβ", 0, 1, 0.01, 0.4],
    incidence: ["Base station's angle (°)", -60, 60, 1, 0],
    cells: ["Cells per axis", 4, 80, 1, 20],
  },
  panels: ["Phase across the surface", "Beam: exact (line), formula (circles)"],
  draw({ width, incidence, cells }, [left, right], colors) {
    const phases = IRS.profile(cells, 0, width);
    const turns = phases.map((phase, n) => [n / cells, phase / (2 * Math.PI)]);
    const depth = Math.max(4, 2 * Math.ceil((width * cells) / 8));
    left.axes(
      { from: 0, to: 1, ticks: [0, 0.5, 1], label: "position, as a share of the length" },
      { from: -depth, to: 0.2, ticks: [-depth, -depth / 2, 0], label: "phase (turns)" },
    );
    left.line(turns, colors.quadratic, 1);
    left.dots(turns, colors.quadratic, 2);
    const toA = (angle) => IRS.sine(angle) + IRS.sine(incidence);
    const beam = IRS.beam(phases);
    right.axes(AXES.angle, { ...AXES.gain, from: -40, ticks: [-40, -30, -20, -10, 0] });
    for (const edge of [0, width]) {
      const angle = (Math.asin(edge - IRS.sine(incidence)) * 180) / Math.PI;
      if (!Number.isNaN(angle)) right.line([[angle, -40], [angle, 1]], colors.muted, 1.2, { dash: [5, 4] });
    }
    right.family([beam], IRS.linspace(-90, 90, 721), colors.quadratic, toA);
    const markers = IRS.linspace(-90, 90, 61).map((x) => [x, IRS.db(IRS.closedForm(cells, 0, width, toA(x)))]);
    right.dots(markers, colors.text, 2.2, { hollow: true });
    const beamwidths = (cells * width) / 2, plateau = Math.min(1, 1 / beamwidths);
    right.line([-90, 90].map((x) => [x, IRS.db(plateau)]), colors.muted, 1.2, { dash: [2, 3] });
    return `The interval is ${beamwidths.toFixed(1)} beamwidths wide. Spread evenly over it, the beam would have ${decibels(plateau)} on this axis (dotted). Its middle has ${decibels(beam(width / 2))}.`;
  },
});
