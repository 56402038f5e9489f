using System.Globalization;
using System.Text;

namespace Phynn.Testing;

/// <summary>Runs that train in a moment, for tests of the commands that read a run.</summary>
internal static class SmallRuns
{
    public static readonly string[] HostileClasses =
    [
        "</text></svg><script>alert(1)</script>",
        "<img src=x onerror=alert(1)> and a name that goes on far past the width of any axis",
        "=HYPERLINK(\"x\",1)",
        "größer & 猫",
    ];

    public static readonly string[] HostileColumns = ["<b>width</b>", "@SUM(A1)", "depth, in m"];

    /// <summary>Trains the default loop on a coarse grid, and returns the run's folder.</summary>
    public static string Train(TemporaryFolder folder, params string[] args) =>
        TrainExperiment(folder, "optoelectronic", ["--set", "time.step=tau_D/20", .. args]);

    public static string TrainExperiment(TemporaryFolder folder, string experiment, params string[] args)
    {
        PhynnCommand.Run(["train", experiment, "--epochs", "3", "--threads", "1", "--out", folder["run"], .. args])
            .Succeeded();
        return folder["run"];
    }

    public static string TrainOnHostileNames(TemporaryFolder folder) =>
        Train(folder, "--data", WriteHostileTable(folder));

    /// <summary>Four clusters of three features, 30 rows each.</summary>
    public static string WriteHostileTable(TemporaryFolder folder)
    {
        static string Quote(string text) => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        var random = new Random(1);
        var table = new StringBuilder().AppendJoin(',', HostileColumns.Select(Quote)).Append(",label\n");
        for (var row = 0; row < 120; row++)
        {
            var label = row % 4;
            table.Append(CultureInfo.InvariantCulture, $"{(label % 2) + (random.NextDouble() / 2):F3},")
                .Append(CultureInfo.InvariantCulture, $"{(label / 2) + (random.NextDouble() / 2):F3},")
                .Append(CultureInfo.InvariantCulture, $"{random.NextDouble():F3},")
                .Append(Quote(HostileClasses[label])).Append('\n');
        }

        return folder.Write("hostile.csv", table.ToString());
    }

    /// <summary>Two inputs a and b, and two targets.</summary>
    public static string WriteRegressionTable(TemporaryFolder folder)
    {
        var random = new Random(2);
        var table = new StringBuilder("a,b,sum,product\n");
        for (var row = 0; row < 100; row++)
        {
            var (a, b) = (random.NextDouble(), random.NextDouble());
            table.Append(CultureInfo.InvariantCulture, $"{a:F4},{b:F4},{100 + a + b:F4},{a * b:F4}\n");
        }

        return folder.Write("regression.csv", table.ToString());
    }
}
