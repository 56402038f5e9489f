using System.Globalization;
using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>Whether times are evenly spaced. Models count rows, so the user must hear of it if they are not.</summary>
internal static class Sampling
{
    /// <summary>The first so many steps tell the usual one.</summary>
    public const int MostSteps = 100_000;

    // February passes for a month.
    private const double Tolerance = 0.12;

    /// <summary>The median size of the steps that are not zero.</summary>
    public static double Usual(IEnumerable<double> steps)
    {
        double[] sizes = [.. steps.Select(Math.Abs).Where(size => size > 0).Take(MostSteps)];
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

    /// <summary>Whether at least this share of the steps are the usual one.</summary>
    public static bool IsEven(IEnumerable<double> steps, double share = 0.95) =>
        steps.Take(MostSteps).ToArray() is var first && Strays(first) <= (1 - share) * first.Length;

    public static void Note(Table table, Reading reading)
    {
        if (table is not { Time: { } time, Series: { } series })
        {
            return;
        }

        var runs = new RowRuns(null, [.. series.Lengths()]);
        var usual = Usual(runs.Steps(time.Values));
        var (strays, first, least, most) = Survey(time.Values, series, usual);
        if (strays == 0)
        {
            return;
        }

        var what = least > (1 - Tolerance) * usual && 3 * strays <= series.Rows
            ? $"its time has {Quoted.Count(strays, "gap")} of up to {Span(most, time)}, where the step is "
                + $"{Span(usual, time)}. The first is before {table.Line(first)}"
            : $"its sampling is uneven, with steps from {Span(least, time)} to {Span(most, time)}";
        reading.Note(table.Place, $"{what}. The rows count as equally spaced: resample them if that matters.");
    }

    // How many steps are not the usual one, the row after the first of those, and the extremes of all.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Strays, int First, double Least, double Most) Survey(
        double[] time, SeriesBounds series, double usual)
    {
        var (strays, first, least, most) = (0, 0, usual, usual);
        for (var index = 0; index < series.Count; index++)
        {
            for (var row = series.Start(index) + 1; row < series.Start(index + 1); row++)
            {
                var step = time[row] - time[row - 1];
                if (step >= 0 && !IsUsual(step, usual))
                {
                    (first, least, most) = (strays++ == 0 ? row : first, Math.Min(least, step), Math.Max(most, step));
                }
            }
        }

        return (strays, first, least, most);
    }

    private static string Span(double step, TimeAxis time)
    {
        var (value, unit) = time.DateFormat is null ? (step, time.Unit)
            : step >= Moment.Day ? (step / Moment.Day, step == Moment.Day ? "day" : "days")
            : (step, "s");
        return $"{value.ToString("G4", CultureInfo.InvariantCulture)} {Quoted.Plain(unit ?? "")}".TrimEnd();
    }
}
