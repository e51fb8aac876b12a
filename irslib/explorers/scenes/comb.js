// Linear beams and the gaps between them
mount({
  controls: { modes: ["Modes per axis", 2, 40, 1, 20], cells: ["Cells per axis", 4, 40, 1, 20] },
  panels: ["Best beam (bold), and the level halfway between two (dashed)"],
  draw({ modes, cells }, [plot], colors) {
    const family = IRS.beams(cells, modes, 0);
    plot.axes(AXES.sum, AXES.gain).family(family, IRS.linspace(-1, 1, 481), colors.linear);
    const halfway = family[0](1 / modes), level = IRS.db(halfway);
    plot.line([[-1, level], [1, level]], colors.text, 1.5, { dash: [6, 4] });
    const place = 2 * modes > cells ? "inside their main lobes" : 2 * modes === cells ? "on their first nulls" : "outside their main lobes";
    const worst = Math.sqrt(IRS.scores(cells, modes, 0).worst);
    return `A user halfway between two beams is ${place}, and gets ${decibels(halfway)}. The lowest point of the bold curve is ${decibels(worst)}.`;
  },
});
