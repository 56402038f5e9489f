using PuppeteerSharp;

namespace Phynn.Cli.Tests.Reports;

/// <summary>The machine's own Chromium, Chrome or Edge, without a window and without a network.</summary>
internal static class Chromium
{
    private static readonly string[] Names =
        ["chromium", "chromium-browser", "google-chrome", "chrome.exe", "msedge.exe"];

    private static readonly string[] Offline =
        ["--disable-gpu", "--disable-quic", "--disable-component-update", "--host-resolver-rules=\"MAP * ~NOTFOUND\""];

    /// <summary>Starts it. Skips the test if there is none.</summary>
    public static Task<IBrowser> Start()
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var path = Environment.GetEnvironmentVariable("PHYNN_CHROMIUM")
            ?? Names.SelectMany(name => folders.Select(place => Path.Combine(place, name))).FirstOrDefault(File.Exists);
        Skip.If(path is null, "needs Chromium on the PATH (or PHYNN_CHROMIUM names it)");

        // Its sandbox does not start as root.
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        return Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = path,
            Timeout = 120_000,
            Args = [.. Offline, .. sandbox],
        });
    }
}
