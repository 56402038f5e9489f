using Phynn.Reports;
using Phynn.Runs;

namespace Phynn;

/// <summary>The figure of <c>phynn check --plot</c>.</summary>
public static class CheckFigures
{
    /// <summary>Draws a stream's memory curve, as an SVG file that stands alone.</summary>
    /// <param name="result">The check.</param>
    /// <param name="path">The file. One that is there is replaced only once the new one is whole.</param>
    /// <exception cref="InputException">The experiment is no stream, or the path is that of it or its data.</exception>
    public static void WriteSvg(this CheckResult result, string path)
    {
        ArgumentNullException.ThrowIfNull(result);
        if (result.MemoryCapacity is not { } capacity)
        {
            throw new InputException(
                "--plot draws the memory curve of a stream, and this is none. Set time.frame, or leave out --plot.");
        }

        double[] lags = [.. Enumerable.Range(0, result.MemoryCurve.Count).Select(lag => (double)lag)];
        var plot = new Plot(
            new Axis("Lag", "rows") { Whole = true }, new Axis("Squared correlation") { Min = -0.02, Max = 1.02 })
        {
            Series = { new($"capacity {Digits.Of(capacity, "F1")}", lags, [.. result.MemoryCurve]) },
        };
        OutputPath.CheckFile(path, result.Sources.Run, result.Sources.Inputs);
        const string Caption = "How well a linear readout recalls the input of so many rows before.";
        AtomicFile.WriteText(path, new Figure("Memory curve", Caption, plot).ToSvg());
    }
}
