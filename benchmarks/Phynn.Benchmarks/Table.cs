namespace Phynn.Benchmarks;

/// <summary>The bounds that a figure should lie within, and how to print them.</summary>
internal sealed record Target(
    string Text, double Least = double.NegativeInfinity, double Most = double.PositiveInfinity)
{
    public static Target AtLeast(double least, string unit = "×") => new($"≥ {least}{unit}", Least: least);

    public static Target AtMost(double most, string unit = "×") => new($"≤ {most}{unit}", Most: most);

    public string Verdict(double figure) => $"{Text}, {(figure >= Least && figure <= Most ? "met" : "MISSED")}";
}

/// <summary>Prints the results as they come, as the rows of a Markdown table.</summary>
internal static class Table
{
    public static void Head()
    {
        Row("work", "Phynn", "compared with", "ratio", "target");
        Console.WriteLine("|---|---|---|---|---|");
    }

    public static void Ratio(string work, string measured, string other, double ratio, Target? target = null) =>
        Row(work, measured, other, $"{ratio:F2}×", target?.Verdict(ratio) ?? "");

    public static void Row(string work, string measured, string other = "", string ratio = "", string target = "") =>
        Console.WriteLine($"| {work,-46} | {measured,-11} | {other,-34} | {ratio,-6} | {target} |");

    public static string Time(double seconds) => seconds switch
    {
        < 1e-3 => $"{seconds * 1e6:F0} µs",
        < 0.01 => $"{seconds * 1e3:F2} ms",
        < 1 => $"{seconds * 1e3:F0} ms",
        < 10 => $"{seconds:F2} s",
        _ => $"{seconds:F1} s",
    };

    public static string Size(double bytes) => bytes < 1e7 ? $"{bytes / 1e6:F1} MB" : $"{bytes / 1e6:F0} MB";

    public static string Threads(int threads) => threads == 1 ? "1 thread" : $"{threads} threads";
}
