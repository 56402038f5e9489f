using System.Diagnostics;
using System.Globalization;

namespace Phynn.Cli.Terminal;

/// <summary>
/// A line on standard error that is redrawn in place, with a bar and the time left. It uses a carriage return and plain
/// characters alone, which every console understands, and draws nothing when redirected or under --quiet.
/// </summary>
internal sealed class ProgressBar(CommandContext context) : IDisposable
{
    private const int BarWidth = 20;

    // The terminal echoes Ctrl-C as ^C after the line, and that is rubbed out too.
    private const int EchoWidth = 2;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private readonly Stopwatch clock = new();
    private readonly bool isLive = context.IsInteractive && !context.Quiet;
    private TimeSpan nextDraw;
    private double firstShare;
    private int drawn;

    /// <summary>
    /// Whether <see cref="Show"/> would draw now. A caller in a hot loop asks before it builds its text.
    /// </summary>
    public bool IsDue => isLive && clock.Elapsed >= nextDraw;

    /// <summary>A time as "0:07" or "1:02:03".</summary>
    public static string Format(TimeSpan time) => time.TotalHours >= 1
        ? string.Create(CultureInfo.InvariantCulture, $"{(int)time.TotalHours}:{time.Minutes:00}:{time.Seconds:00}")
        : string.Create(CultureInfo.InvariantCulture, $"{time.Minutes}:{time.Seconds:00}");

    /// <summary>The line for a console of this width. The bar gives way first where there is no room.</summary>
    public static string Compose(double share, string text, TimeSpan? left, int columns)
    {
        var tail = $"{(int)(100 * share),3}%  {text}{(left is { } time ? $"  {Format(time)} left" : "")}";
        var width = Math.Min(BarWidth, columns - tail.Length - 4);
        var filled = (int)Math.Round(share * width);
        var line = width < 5 ? tail : $"[{new string('#', filled)}{new string('.', width - filled)}] {tail}";
        return line[..Math.Min(line.Length, Math.Max(columns - 1, 0))];
    }

    /// <param name="share">How much of the work is done, from 0 to 1. A resumed run starts above 0.</param>
    /// <param name="text">What follows the bar.</param>
    public void Show(double share, string text)
    {
        lock (gate)
        {
            if (!IsDue)
            {
                return;
            }

            share = double.IsNaN(share) ? 0 : Math.Clamp(share, 0, 1);
            if (!clock.IsRunning)
            {
                firstShare = share;
                clock.Start();
            }

            var seconds = Math.Ceiling(clock.Elapsed.TotalSeconds * (1 - share) / (share - firstShare));
            TimeSpan? left = share > firstShare && seconds < 1e8 ? TimeSpan.FromSeconds(seconds) : null;
            Draw(Compose(share, PlainText.Of(text.ReplaceLineEndings(" ")), left, Columns() - EchoWidth));
            nextDraw = clock.Elapsed + Interval;
        }
    }

    /// <summary>Rubs the bar out, so that something else can be printed.</summary>
    public void Clear()
    {
        lock (gate)
        {
            if (drawn > 0)
            {
                context.Error.Write($"\r{new string(' ', drawn + EchoWidth)}\r");
                (drawn, nextDraw) = (0, TimeSpan.Zero);
            }
        }
    }

    public void Dispose() => Clear();

    private static int Columns()
    {
        try
        {
            return Console.WindowWidth is > 0 and var width ? width : 80;
        }
        catch (IOException)
        {
            return 80;
        }
    }

    private void Draw(string line)
    {
        context.Error.Write($"\r{line.PadRight(drawn)}");
        drawn = line.Length;
    }
}
