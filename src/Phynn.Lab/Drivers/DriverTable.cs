using System.Text.RegularExpressions;
using Phynn.Lab.Scpi;

namespace Phynn.Lab.Drivers;

/// <summary>Finds the driver for the model that an instrument names in its answer to *IDN?.</summary>
internal static class DriverTable
{
    private const string Tektronix = "tektronix";
    private const string Keysight = "keysight|agilent";

    private static readonly Row<IGenerator>[] Generators =
    [
        new("Tektronix AWG70000 and AWG5200", Tektronix, "AWG(7000|520)", (link, id) => new TektronixAwg(link, id)),
        new("Keysight M8190A", Keysight, "M8190A", (link, _) => new KeysightM8190A(link)),
        new("Keysight M8195A", Keysight, "M8195A", (link, _) => new KeysightM8195A(link)),
    ];

    // Keysight's InfiniiVision models, such as DSO-X 3024T and MSOX4104A, have four digits and another dialect.
    private static readonly Row<IOscilloscope>[] Oscilloscopes =
    [
        new(
            "Keysight Infiniium",
            Keysight,
            "(DS[OA]|MSO)(-?X ?9|[SVZ89])|[UME]XR",
            (link, _) => new KeysightInfiniium(link)),
        new("Tektronix MSO and DPO", Tektronix, "MSO[4-7]|(DPO|DSA)[57]", (link, _) => new TektronixScope(link)),
    ];

    public static IGenerator Generator(ScpiClient link, Identity identity) =>
        Find(Generators, "generator", link, identity);

    public static IOscilloscope Oscilloscope(ScpiClient link, Identity identity) =>
        Find(Oscilloscopes, "scope", link, identity);

    private static T Find<T>(Row<T>[] rows, string key, ScpiClient link, Identity identity)
    {
        var row =
            Array.Find(rows, row => StartsWith(identity.Maker, row.Maker) && StartsWith(identity.Model, row.Model))
            ?? throw new InputException(
                $"device.{key}: that address answers as {identity}, and there is no {key} driver for it. There "
                + $"are: {string.Join("; ", rows.Select(known => known.Name))}. Check that the two addresses are "
                + "not swapped, or drive the instrument from your own program (device.kind = \"program\").");
        return row.Open(link, identity);
    }

    private static bool StartsWith(string text, string pattern) =>
        Regex.IsMatch(text, $"^({pattern})", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);

    private sealed record Row<T>(string Name, string Maker, string Model, Func<ScpiClient, Identity, T> Open);
}
