using Phynn.Data;
using Phynn.Formats;

namespace Phynn.Runs;

/// <summary>Runs a forecast freely: once its data end, each prediction becomes a row of its input.</summary>
/// <param name="model">One that has no <see cref="Obstacle"/>.</param>
/// <param name="predictor">Its own.</param>
/// <param name="cancellation">Stops after a row.</param>
internal sealed class ClosedLoop(Model model, Predictor predictor, CancellationToken cancellation)
{
    private readonly DataSchema schema = model.Architecture.Schema;
    private readonly float[] input = new float[model.Features];

    /// <summary>Why predictions cannot be fed back, or null if they can.</summary>
    public static string? Obstacle(DataSchema schema)
    {
        var outside = schema.Columns
            .Where(column => column.Categories is not null || !schema.TargetNames.Contains(column.Name))
            .Select(column => column.Name).ToList();
        return schema switch
        {
            { Span: null } or { LabelsSeries: true } =>
                "the model answers whole examples, and forecasts nothing. Train on a series, with no --target.",
            { Task: TaskKind.Classification } =>
                "the model predicts classes, and only quantities can be fed back. Train with data.task=regression.",
            _ when outside.Count > 0 || schema.Columns.Count == 0 =>
                $"the model does not predict its input{(outside.Count > 0 ? " " + Quoted.List(outside) : "")}, so the "
                + "rows to come are unknown. Train with no --target, or give them in a file and leave out --ahead.",
            { Span.Horizon: 0 } =>
                "the model predicts the present row, and not one to come. Train with data.horizon=1.",
            _ => null,
        };
    }

    /// <summary>What follows the end of each series, as rows that have their place in it and no targets.</summary>
    public (ModelInputs Rows, float[] Values) After(ModelInputs data, int rows)
    {
        var (examples, series) = (data.Examples, data.Examples.Series!);
        var values = new float[MemoryLimit.RequireArray(
            (double)series.Count * rows * schema.Outputs, 4 * sizeof(float), "The forecast", "Ask for fewer rows.")];
        var (places, done) = (new List<(int Series, int Step)>(), 0);
        for (var index = 0; index < series.Count; index++)
        {
            // A gap cuts a series in two, and only its end has a future.
            var (last, next) = (series.Start(index + 1) - 1, series.Start(index + 1));
            var (own, step) = examples.Locate(last);
            if (next == examples.Count || examples.Locate(next).Series != own)
            {
                RequireWashout(examples, index);
                var open = Run(examples, series.Start(index)..next, values.AsSpan(done, rows * schema.Outputs));
                places.AddRange(Enumerable.Range(step + 1 - open, rows).Select(row => (own, row)));
                done += rows * schema.Outputs;
            }
        }

        var blank = examples.WithTargets(null, null).Select(new int[places.Count], SeriesBounds.One(places.Count));
        var ahead = new ModelInputs(blank, [])
        {
            Places = places,
            Origins = data.Origins is null ? null : [.. places.Select(place => $"{place.Step + 1}")],
        };
        return (ahead, values[..done]);
    }

    /// <summary>Plays some examples of one series from rest, and goes on after the last row that they tell.</summary>
    /// <param name="examples">The data. Those at the start of them are led in by their past.</param>
    /// <param name="played">Those to play.</param>
    /// <param name="ahead">Receives [row][output].</param>
    /// <returns>How many of those rows are the targets of examples that were played.</returns>
    public int Run(Examples examples, Range played, Span<float> ahead)
    {
        var (first, end) = (played.Start.Value, played.End.Value);
        var (horizon, outputs) = (schema.Span!.Horizon, schema.Outputs);
        if (end - first < horizon)
        {
            throw new InputException(
                $"--ahead: a horizon of {horizon} needs as many examples to go on from, and a series has only "
                + $"{end - first}. Give a longer one.");
        }

        // The rows after the last one played, to its horizon: true where the data tell them, or else predicted.
        var (coming, open) = (new float[horizon * outputs], 0);
        LeadIn(examples, first, end - horizon);
        for (var k = 0; k < horizon; k++)
        {
            var (example, row) = (end - horizon + k, coming.AsMemory(k * outputs, outputs));
            examples.Read(example, input);
            Answer(row.Span);
            open = examples.HasTarget(example) ? 0 : open + 1;
            if (open == 0)
            {
                examples.Targets.AsMemory(example * outputs, outputs).CopyTo(row);
            }
        }

        int[] outputOf = [.. schema.Columns.Select(column => schema.TargetNames.ToList().IndexOf(column.Name))];
        for (var k = 0; k < horizon - open + (ahead.Length / outputs); k++)
        {
            var row = coming.AsSpan(k % horizon * outputs, outputs);
            if (k >= horizon - open)
            {
                row.CopyTo(ahead[((k - horizon + open) * outputs)..]);
            }

            input.AsSpan(outputOf.Length).CopyTo(input);
            for (var j = 0; j < outputOf.Length; j++)
            {
                input[input.Length - outputOf.Length + j] = row[outputOf[j]];
            }

            Answer(row);
        }

        return open;
    }

    // A device that has not yet forgotten its rest answers wrongly, and a free run builds on those answers.
    private void RequireWashout(Examples examples, int index)
    {
        var (first, timeline) = (examples.Series!.Start(index), examples.Timeline!);
        var past = index == 0 ? examples.PastRows : 0;
        var rows = past + examples.Series.Length(index);
        if (schema.Stream is not { Washout: var washout } || rows >= washout)
        {
            return;
        }

        var (own, step) = examples.Locate(first);
        var which = timeline.Series.Count > 1 ? $"series {Quoted.Text(timeline.NameOf(own))}" : "the series";
        var (dropped, played) = (step - timeline.Reach - past, Quoted.Count(rows, "row"));
        throw new InputException(
            $"--ahead: the device must first be played its washout of {Quoted.Count(washout, "unbroken row")}, and "
            + (dropped > 0
                ? $"{which} has only {played} after row {dropped}, which was dropped. Correct that row, or set "
                    + "data.missing=fill."
                : $"{which} has only {played}. Give a longer one, or lower data.washout."));
    }

    // A window holds all that its forecast knows, but a stream must have lived through its past.
    private void LeadIn(Examples examples, int first, int end)
    {
        if (!model.IsStream)
        {
            return;
        }

        predictor.Reset();
        var unused = new float[schema.Outputs];
        for (var row = first == 0 ? -examples.PastRows : first; row < end; row++)
        {
            (row < 0 ? examples.Past! : examples).Read(row < 0 ? examples.Past!.Count + row : row, input);
            Answer(unused);
        }
    }

    private void Answer(Span<float> row)
    {
        cancellation.ThrowIfCancellationRequested();
        if (model.IsStream)
        {
            predictor.Advance(input, row);
        }
        else
        {
            predictor.Answer(input, cancellation).CopyTo(row);
        }
    }
}
