using Phynn.Analysis.Branches;
using Phynn.Formats;
using Phynn.Runs;

namespace Phynn;

/// <summary>What a system's output does in the long run, at each value of a parameter or a control.</summary>
public sealed class BifurcationDiagram
{
    internal BifurcationDiagram(double[] values, Attractor[] attractors)
    {
        Values = values;
        Attractors = attractors;
        Extrema = [.. attractors.Select(attractor => attractor.Points.Select(point => point.Value).ToArray())];
    }

    /// <summary>The values, in base units.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>
    /// For each value, the output's distinct local extrema from the lowest, or the points of a map's orbit. There is
    /// one for a steady state, and none if the system diverges.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>> Extrema { get; }

    /// <summary>In the user's units.</summary>
    internal IReadOnlyList<Attractor> Attractors { get; }

    internal (string Name, string? Unit) Key { get; init; }

    internal (string Name, string? Unit) Output { get; init; }

    /// <summary>The files that must not be overwritten.</summary>
    internal (string Run, string?[] Inputs) Sources { get; init; }

    /// <summary>Writes the table of <c>phynn simulate --vary</c>: the value, the output and its kind.</summary>
    /// <param name="path">The file. One that is there is replaced only once the new one is whole.</param>
    /// <exception cref="InputException">It is no file's name, or is the experiment or the input.</exception>
    public void WriteCsv(string path)
    {
        OutputPath.CheckFile(path ?? throw new ArgumentNullException(nameof(path)), Sources.Run, Sources.Inputs);
        CsvWriter.WriteFile(path, Write);
    }

    /// <summary>Writes the same table as text.</summary>
    /// <param name="writer">It is left open.</param>
    public void WriteCsv(TextWriter writer) =>
        Write(new CsvWriter(writer ?? throw new ArgumentNullException(nameof(writer))));

    private void Write(CsvWriter csv)
    {
        csv.Row(Key.Name, "output", "kind");
        foreach (var (value, attractor) in Values.Zip(Attractors))
        {
            if (attractor.Diverged)
            {
                csv.Number(value).Text("nan").Text("diverged").EndRow();
            }

            foreach (var point in attractor.Points)
            {
                csv.Number(value).Number(point.Value).Text(point.Kind.ToString().ToLowerInvariant()).EndRow();
            }
        }
    }
}
