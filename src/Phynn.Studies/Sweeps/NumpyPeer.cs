using System.Globalization;

namespace Phynn.Studies.Sweeps;

/// <summary>Times a learning rule of the published loop in plain NumPy, as the paper's authors wrote theirs.</summary>
internal static class NumpyPeer
{
    public const string Needs = "Python with NumPy and SciPy";

    private static readonly string[] Scripts = ["rule_cost.py", "peers.py"];

    // A system's own Python may have NumPy where the first on the PATH does not.
    private static readonly Lazy<string?> Python =
        new(() => Array.Find(["python3", "python", "/usr/bin/python3"], HasModules));

    public static bool IsAvailable => Python.Value is not null;

    /// <summary>The seconds for one image's costate and update of the controls. Null without Python.</summary>
    public static double? RuleSeconds(string method, int stepsPerDelay)
    {
        if (Python.Value is not { } python)
        {
            return null;
        }

        var folder = Directory.CreateTempSubdirectory("phynn-");
        try
        {
            foreach (var name in Scripts)
            {
                using var file = File.Create(Path.Combine(folder.FullName, name));
                typeof(NumpyPeer).Assembly.GetManifestResourceStream($"peer.{name}")!.CopyTo(file);
            }

            var script = Path.Combine(folder.FullName, Scripts[0]);
            var seconds = ChildProgram.Output(
                python,
                [script, method, stepsPerDelay.ToString(CultureInfo.InvariantCulture)],
                start => start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] = "1");
            return double.Parse(seconds, CultureInfo.InvariantCulture);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static bool HasModules(string python)
    {
        try
        {
            // Away from the current folder, from which Python would import first.
            ChildProgram.Output(
                python, ["-c", "import numpy, scipy"], start => start.WorkingDirectory = AppContext.BaseDirectory);
            return true;
        }
        catch (Exception fault) when (fault is InputException or RunException)
        {
            return false;
        }
    }
}
