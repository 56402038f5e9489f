using System.Globalization;
using Phynn.Data;
using Phynn.Formats.Recordings;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// The .ts format of sktime and aeon. A line is a series: commas part its steps, colons its channels, and its label
/// comes last. With time stamps, a step is "(time,value)".
/// </summary>
internal sealed class TsFile : IReader
{
    private readonly DeclaredText text;
    private readonly SeriesLines series;
    private readonly Dictionary<string, string> declared = [];
    private readonly List<double> times = [];
    private bool? hasDates;

    private TsFile(DeclaredText text)
    {
        (this.text, series) = (text, new SeriesLines(text));
        while (text.NextDeclaration() is var (keyword, value))
        {
            declared[keyword] = value;
        }
    }

    public static bool Matches(DataFile file) => DeclaredText.FirstKeyword(file)
        is "@problemname" or "@timestamps" or "@missing" or "@univariate" or "@dimension" or "@dimensions"
        or "@equallength" or "@serieslength" or "@classlabel" or "@targetlabel";

    public static Source Open(DataFile file, Reading reading)
    {
        using var text = new DeclaredText(file, reading);
        var part = new TsFile(text).Read();
        return new Source(".ts file", () => part);
    }

    private Part Read()
    {
        var isRegression = Is("@targetlabel");
        var classes = Is("@classlabel") && !isRegression
            ? declared["@classlabel"].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)[1..]
            : null;
        var labels =
            isRegression ? new TableBuilder(text.Path, ["target"])
            : classes is not null ? new TableBuilder(text.Path, ["label"])
            : null;
        while (text.Next() is { } line)
        {
            var end = labels is null ? line.Length : line.LastIndexOf(':');
            if (end < 0)
            {
                throw text.Fault("it has no label after a colon. Add it, or copy the file again if it is cut short.");
            }

            AddSeries(line.AsSpan(0, end));
            if (labels is not null)
            {
                AddLabel(labels, line[(end + 1)..].Trim(), classes);
            }
        }

        var time = times.Count == 0
            ? null
            : new TimeAxis("time", [.. times]) { DateFormat = hasDates == true ? DateColumn.Format([.. times]) : null };
        return new Part(text.Path)
        {
            Table = series.ToTable() with { Time = time },
            Targets = labels is null ? null : labels.ToTable() with { LineWord = "line" },
            UsualTask = labels is null ? null : isRegression ? TaskKind.Regression : TaskKind.Classification,
        };
    }

    private void AddSeries(ReadOnlySpan<char> line)
    {
        var (channels, stamps) = line.StartsWith('(') ? Stamped(line) : (Plain(line), null);
        RequireCount(Is("@univariate") ? 1 : Count("@dimensions") ?? Count("@dimension"), channels.Count, "channel");
        if (Is("@equallength") && stamps is null)
        {
            channels.ForEach(channel => RequireCount(Count("@serieslength"), channel.Length, "step"));
        }

        if (!series.IsEmpty && (stamps is null) != (times.Count == 0))
        {
            throw text.Fault("some series have time stamps, and some have none. Give them to all, or to none.");
        }

        var length = series.Add(channels);
        times.AddRange(stamps?[..length] ?? []);
    }

    private void AddLabel(TableBuilder labels, string label, string[]? classes)
    {
        var row = labels.AddRows(1);
        labels.Locate(row, text.Line);
        if (classes is null)
        {
            labels.Set(row, 0, text.Number(label));
            return;
        }

        // Other readers ignore the case of a label, so files rely on that.
        var known = classes.Length == 0 || label == "?" || classes.Contains(label)
            ? label
            : Array.Find(classes, name => name.Equals(label, StringComparison.OrdinalIgnoreCase)
                || (Parsed(name) is { } number && number == Parsed(label)));
        labels.Parse(row, 0, known ?? throw text.Fault(
            $"its label, {Quoted.Text(label)}, is not among those of '@classLabel', {Quoted.List(classes)}. "
            + "Correct it, or copy the file again if it is cut short."));
    }

    private List<double[]> Plain(ReadOnlySpan<char> line)
    {
        List<double[]> channels = [];
        foreach (var range in line.Split(':'))
        {
            var channel = line[range];
            var (values, step) = (new double[channel.Count(',') + 1], 0);
            foreach (var cell in channel.Split(','))
            {
                values[step++] = text.Number(channel[cell]);
            }

            channels.Add(values);
        }

        return channels;
    }

    // Each channel has its own times. The series has them all, and a channel lacks a value where it has no stamp.
    private (List<double[]> Channels, double[]? Times) Stamped(ReadOnlySpan<char> line)
    {
        List<(int Channel, double Time, double Value)> points = [];
        var width = 1;
        while (!(line = line.TrimStart(", \t")).IsEmpty)
        {
            var (close, comma) = (line.IndexOf(')'), line.IndexOf(','));
            if (line[0] == ':')
            {
                width++;
                line = line[1..];
                continue;
            }

            if (line[0] != '(' || comma < 0 || close < comma)
            {
                throw text.Fault($"{Quoted.Text(line.ToString())} is not of the form (time,value). Correct it.");
            }

            points.Add((width - 1, Time(line[1..comma].Trim()), text.Number(line[(comma + 1)..close])));
            line = line[(close + 1)..];
        }

        double[] stamps = [.. points.Select(point => point.Time).Distinct().Order()];
        series.RequireFilled(stamps.Length, width, points.Count);
        List<double[]> channels =
            [.. Enumerable.Range(0, width).Select(_ => Enumerable.Repeat(double.NaN, stamps.Length).ToArray())];
        foreach (var (channel, time, value) in points)
        {
            ref var place = ref channels[channel][Array.BinarySearch(stamps, time)];
            place = double.IsNaN(place)
                ? value
                : throw text.Fault($"channel {channel + 1} has two values for one time. Remove one.");
        }

        return (channels, stamps);
    }

    private double Time(ReadOnlySpan<char> stamp)
    {
        var date = Parsed(stamp) is null ? Moment.Parse(stamp) : null;
        hasDates ??= date is not null;
        var time = hasDates.Value
            ? date?.Orders is DateOrders.YearFirst or DateOrders.None ? date?.Seconds(DateOrders.YearFirst) : null
            : Parsed(stamp);
        return time is not (null or double.NaN) ? time.Value : throw text.Fault(
            $"{Quoted.Text(stamp.ToString())} is not a time. Write all as numbers, or all as 2024-03-05 12:00:00.");
    }

    private void RequireCount(int? promised, int found, string noun)
    {
        if (promised > 0 && promised != found)
        {
            throw text.Fault(
                $"it has {Quoted.Count(found, noun)}, and the lines above '@data' promise {promised}. "
                + "Correct either, or copy the file again if it is cut short.");
        }
    }

    private bool Is(string keyword) =>
        declared.GetValueOrDefault(keyword, "").StartsWith("true", StringComparison.OrdinalIgnoreCase);

    private int? Count(string keyword) =>
        int.TryParse(declared.GetValueOrDefault(keyword), CultureInfo.InvariantCulture, out var count) ? count : null;

    private static double? Parsed(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number) ? number : null;
}
