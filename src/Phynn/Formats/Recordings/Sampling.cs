using System.Globalization;
using Phynn.Data;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>Whether times are evenly spaced. Models count rows, so the user must hear of it if they are not.</summary>
internal static class Sampling
{
    // February passes for a month.
    private const double Tolerance = 0.12;

    /// <summary>The median size of the steps that are not zero.</summary>
    public static double Usual(IEnumerable<double> steps)
    {
        double[] sizes = [.. steps.Select(Math.Abs).Where(size => size > 0)];
        Array.Sort(sizes);
        return sizes.Length == 0 ? 0 : sizes[(sizes.Length - 1) / 2];
    }

    public static bool IsUsual(double step, double usual) => Math.Abs(Math.Abs(step) - usual) <= Tolerance * usual;

    /// <summary>The number of steps that are not the usual one.</summary>
    public static int Strays(double[] steps)
    {
        var usual = Usual(steps);
        return steps.Count(step => !IsUsual(step, usual));
    }

    public static void Note(Table table, Reading reading)
    {
        if (table is not { Time: { } time, Series: { } series })
        {
            return;
        }

        int[] rows =
        [
            .. Enumerable.Range(0, series.Count)
                .SelectMany(index => Enumerable.Range(series.Start(index), series.Length(index)).Skip(1)),
        ];
        double Step(int row) => time.Values[row] - time.Values[row - 1];
        var usual = Usual(rows.Select(Step));
        var strays = Array.FindAll(rows, row => !IsUsual(Step(row), usual));
        if (strays.Length == 0)
        {
            return;
        }

        var (least, most) = (rows.Min(Step), rows.Max(Step));
        var what = least > (1 - Tolerance) * usual && 3 * strays.Length <= rows.Length
            ? $"its time has {Quoted.Count(strays.Length, "gap")} of up to {Span(most, time)}, where the step is "
                + $"{Span(usual, time)}. The first is before {table.Line(strays[0])}"
            : $"its sampling is uneven, with steps from {Span(least, time)} to {Span(most, time)}";
        reading.Note(table.Place, $"{what}. The rows count as equally spaced: resample them if that matters.");
    }

    private static string Span(double step, TimeAxis time)
    {
        var (value, unit) = time.DateFormat is null ? (step, time.Unit)
            : step >= Moment.Day ? (step / Moment.Day, step == Moment.Day ? "day" : "days")
            : (step, "s");
        return $"{value.ToString("G4", CultureInfo.InvariantCulture)} {Quoted.Plain(unit ?? "")}".TrimEnd();
    }
}
