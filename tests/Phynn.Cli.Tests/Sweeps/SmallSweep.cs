namespace Phynn.Cli.Tests.Sweeps;

/// <summary>Sweeps whose runs take a few milliseconds.</summary>
internal static class SmallSweep
{
    public static readonly string[] Settings =
    [
        "--epochs", "2", "--quiet",
        "--set", "train_limit=128", "--set", "time.step=tau_D/64", "--set", "alignment=false",
    ];

    public static Outcome Run(string folder, params string[] more) =>
        PhynnCommand.Run(["sweep", "--out", folder, .. Settings, .. more]);

    /// <summary>A column of results.csv. The columns before it must hold no commas.</summary>
    public static string[] Column(string folder, string name)
    {
        var rows = File.ReadAllLines(Path.Combine(folder, "results.csv")).Select(line => line.Split(',')).ToList();
        Assert.Contains(name, rows[0]);
        return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
    }

    /// <summary>The file of each finished run, with the time it was written.</summary>
    public static Dictionary<string, DateTime> Finished(string folder) =>
        Directory.GetFiles(Path.Combine(folder, "runs"), "*.json").ToDictionary(path => path, File.GetLastWriteTimeUtc);
}
