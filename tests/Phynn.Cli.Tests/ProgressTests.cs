using System.CommandLine;
using Phynn.Cli.Terminal;

namespace Phynn.Cli.Tests;

public class ProgressTests
{
    private const string Bar = @"\r\[#{10}\.{10}\]  50%  halfway";
    private const string RubbedOut = @"\r +\r";

    [Fact]
    public void The_bar_is_rubbed_out_before_any_line()
    {
        Assert.Matches($"^{Bar}{RubbedOut}note: a\n$", Screen(context => context.Notice("a")));
        Assert.Matches($"^{Bar}{RubbedOut}a\n$", Screen(context => ((IListener)context).Status("a")));
        Assert.Matches($"^{Bar}{RubbedOut}a\n$", Screen(context => context.Result("a")));
        Assert.Matches($"^{Bar}{RubbedOut}a\n$", Screen(context => context.Out.WriteLine("a")));
    }

    [Fact]
    public void The_bar_is_rubbed_out_however_the_command_ends()
    {
        Assert.Matches($"^{Bar}{RubbedOut}$", Screen(_ => { }));
        Assert.Matches($"^{Bar}{RubbedOut}error: a\n$", Screen(_ => throw new InputException("a")));
    }

    [Fact]
    public void No_bar_is_drawn_into_a_file() => Assert.Empty(Screen(_ => { }, isInteractive: false));

    // What a command writes to both streams, if it first reports its progress.
    private static string Screen(Action<CommandContext> then, bool isInteractive = true)
    {
        using var screen = new StringWriter { NewLine = "\n" };
        var command = new Command("work").Running(context =>
        {
            ((IListener)context).Progress(0.5, "halfway");
            then(context);
        });
        var streams = new Streams(default) { Output = screen, Error = screen, IsInteractive = isInteractive };
        if (Record.Exception(() => command.Parse([]).Invoke(streams)) is { } fault)
        {
            ExitCode.Report(fault, screen);
        }

        return screen.ToString();
    }
}
