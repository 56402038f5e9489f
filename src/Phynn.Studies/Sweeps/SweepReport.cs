using Phynn.Reports;

namespace Phynn.Studies.Sweeps;

/// <summary>A sweep's report.html: curves with their spread for one key, and a heat map too for two or more.</summary>
internal static class SweepReport
{
    private const int MostCurves = 6;
    private const int MostSlices = 12;
    private const int MostRows = 500;

    public static void Write(string path, SweepResult results)
    {
        var sweep = results.Plan;
        var keys = sweep.Varied.Count == 0
            ? "seeds"
            : string.Join(", ", sweep.Varied.Select(variation => variation.Key));
        var page = new Page($"Sweep of {keys}", $"{sweep.Name} · {results.Tally}");
        AddBest(page, results);
        if (Versions.Warning(results.Runs) is { } warning)
        {
            page.Note(warning, Tone.Unsure);
        }

        if (results.Points.Any(point => !point.IsComplete))
        {
            page.Note("Some runs have not finished. The figures show those that have.", Tone.Unsure);
        }

        if (results.Points.Any(point => point.Diverged > 0))
        {
            page.Note("Some runs diverged. They are counted in the table, and left out of every mean.", Tone.Unsure);
        }

        if (results.Points.Any(point => point.Test.Count > 0))
        {
            AddFigures(page.Section("Figures"), results);
        }

        var summary = Summary(results);
        var table = new Table([.. summary[0].Select(title => (Label)title)]);
        summary.Skip(1).Take(MostRows).ToList().ForEach(row => table.Row([.. row.Select(cell => (Cell)cell)]));
        page.Section("Points").Paragraph("The mean and standard deviation over seeds, after the last epoch.")
            .Add(table);
        if (summary.Count - 1 > MostRows)
        {
            page.Paragraph($"These are the first {MostRows} points. All runs are in results.csv.");
        }

        AddFaults(page, results);
        page.Section("Settings")
            .Code(sweep.Rows[0].Trial.Toml, $"The first run's experiment ({sweep.Rows[0].Trial.Label})");
        page.Save(path);
    }

    /// <summary>A header, then a row for each point.</summary>
    public static List<string[]> Summary(SweepResult results)
    {
        var columns = new List<(string Title, Func<SweepPoint, string> Of)>();
        columns.AddRange(
            results.Plan.Varied.Select((v, i) => (v.Key, (Func<SweepPoint, string>)(point => point.Values[i]))));
        columns.Add(($"test {results.ScoreName}", point => point.Test.ToString()));
        if (results.Points.Any(point => point.Nmse.Count > 0))
        {
            columns.Add(("test NMSE", point => point.Nmse.ToString()));
        }

        if (results.Points.Any(point => point.Validation.Count > 0))
        {
            columns.Add(($"validation {results.ScoreName}", point => point.Validation.ToString()));
        }

        columns.Add(
            ("seeds", point => $"{point.Scored}{(point.Scored < point.Runs.Count ? $" of {point.Runs.Count}" : "")}"));
        if (results.Points.Any(point => point.Diverged > 0))
        {
            columns.Add(("diverged", point => $"{point.Diverged}"));
        }

        return
        [
            [.. columns.Select(column => column.Title)],
            .. results.Points.Select(point => columns.Select(column => column.Of(point)).ToArray()),
        ];
    }

    private static void AddBest(Page page, SweepResult results)
    {
        var validated = results.Points.Any(point => point.Validation.Count > 0);
        var sign = results.Tasks is [TaskKind.Regression] ? -1 : 1;
        var best = results.Points
            .Where(point => point.Diverged == 0 && (validated ? point.Validation : point.Test).Count > 0)
            .MaxBy(point => sign * (validated ? point.Validation : point.Test).Mean);
        if (best is null || results.Tasks.Count != 1)
        {
            return;
        }

        if (results.Points.Count == 1)
        {
            page.Headlines(new Headline(best.Test.ToString(), $"test {results.ScoreName}"));
            return;
        }

        var where = SweepPlan.Label(results.Plan.Varied, best.Values);
        page.Headlines(new Headline(best.Test.ToString(), $"test {results.ScoreName} at {where}"));
        page.Paragraph(validated
            ? "That point is the best on the validation part."
            : "That point is the best on the test part, which flatters its score. "
                + "To choose settings, add --set validation=0.1.");
    }

    private static void AddFigures(Page page, SweepResult results)
    {
        var score = new Axis($"Test {results.ScoreName}");
        var varied = results.Plan.Varied.Index().Where(key => key.Item.Values.Count > 1).ToList();
        const string Caption = "The mean over seeds, with one standard deviation either side.";
        if (varied is [var only])
        {
            var along = new Positions(only.Item);
            var plot =
                new Plot(along.Axis, score) { Series = { along.Curve("Test", results.Points.Select(p => p.Test)) } };
            if (results.Points.Any(point => point.Validation.Count > 0))
            {
                plot.Series.Add(along.Curve("Validation", results.Points.Select(point => point.Validation)));
            }

            page.Add(new Figure($"Score by {only.Item.Key}", Caption, plot));
        }
        else if (varied is [var first, var second, .. var others])
        {
            var slices = results.Points
                .GroupBy(point =>
                    SweepPlan.Label(others.Select(key => key.Item), others.Select(key => point.Values[key.Index])))
                .ToList();
            foreach (var slice in slices.Take(MostSlices))
            {
                AddPlane(
                    page, first.Item, second.Item, [.. slice], score, slice.Key.Length == 0 ? "" : $" at {slice.Key}");
            }

            if (slices.Count > MostSlices)
            {
                page.Paragraph(
                    $"These are the first {MostSlices} of {slices.Count} slices. All runs are in results.csv.");
            }
        }

        if (results.Points.Count <= MostCurves)
        {
            var curves = results.Points.Select(point =>
                Positions.ByEpoch(
                    SweepPlan.Label(results.Plan.Varied, point.Values), point.Curve(epoch => epoch.TestScore)));
            page.Add(
                new Figure("Learning curves", Caption, new Plot(Positions.Epochs, score) { Series = [.. curves] }));
        }
    }

    // The points are in the sweep's order, [first][second].
    private static void AddPlane(
        Page page, Variation first, Variation second, SweepPoint[] points, Axis score, string where)
    {
        var grid = points.Select(point => point.Test).Chunk(second.Values.Count).ToArray();
        page.Add(new Figure(
            $"Map of {first.Key} and {second.Key}{where}",
            "The mean over seeds. A grey cell has no score.",
            Positions.Map(first, second, score, grid)));

        // The key with fewer values gives the curves.
        var turned = first.Values.Count < second.Values.Count;
        var (along, across) = turned ? (second, first) : (first, second);
        if (across.Values.Count <= MostCurves)
        {
            var positions = new Positions(along);
            var curves = across.Values.Select((value, i) =>
                positions.Curve($"{across.Key}={value}", turned ? grid[i] : grid.Select(row => row[i])));
            page.Add(new Figure(
                $"Score by {along.Key}{where}",
                "The mean over seeds, with one standard deviation either side.",
                new Plot(positions.Axis, score) { Series = [.. curves] }));
        }
    }

    private static void AddFaults(Page page, SweepResult results)
    {
        var faults = results.Runs.Where(run => run.Status is "diverged" or "failed").Take(MostRows).ToList();
        if (faults.Count > 0)
        {
            var table = new Table("Run", "Status", "Why");
            faults.ForEach(run => table.Row(run.Label, new Cell(run.Status, Tone.Bad), run.Message ?? ""));
            page.Section("Runs without a score").Add(table);
        }
    }
}
