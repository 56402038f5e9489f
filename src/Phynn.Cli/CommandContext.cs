using System.CommandLine;
using System.Text;
using System.Text.Json;
using Phynn.Cli.Terminal;

namespace Phynn.Cli;

/// <summary>What a command is given: its parsed arguments, its streams and its cancellation.</summary>
internal sealed class CommandContext(ParseResult parsed, Streams streams) : IListener
{
    public TextWriter Out => streams.Output;

    public TextWriter Error => streams.Error;

    /// <summary>Whether standard error is a terminal that can redraw a line.</summary>
    public bool IsInteractive => streams.IsInteractive;

    public CancellationToken Cancellation => streams.Cancellation;

    public bool Quiet => Common<bool>(CommonOptions.QuietName);

    public bool Json => Common<bool>(CommonOptions.JsonName);

    public int Threads => Common<int?>(CommonOptions.ThreadsName) ?? Environment.ProcessorCount;

    /// <summary>Each --set, in the order given.</summary>
    public IReadOnlyList<Override> Overrides =>
        [.. (Common<string[]>(CommonOptions.SetName) ?? []).Select(Override.Parse)];

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>A line of the results, on standard output. --json replaces them.</summary>
    public void Result(string line)
    {
        if (!Json)
        {
            Out.WriteLine(PlainText.Of(line));
        }
    }

    /// <summary>A line about the work in hand, on standard error. --quiet drops it.</summary>
    public void Progress(string line)
    {
        if (!Quiet)
        {
            Error.WriteLine(PlainText.Of(line));
        }
    }

    /// <summary>Something the user should know even under --quiet, such as rows that were dropped.</summary>
    public void Notice(string text) => Error.WriteLine(PlainText.Of($"note: {text}"));

    void IListener.Status(string text) => Progress(text);

    /// <summary>Prints one JSON object, whose properties <paramref name="write"/> supplies.</summary>
    public void WriteJson(Action<Utf8JsonWriter> write)
    {
        using var buffer = new MemoryStream();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            writer.WriteStartObject();
            write(writer);
            writer.WriteEndObject();
        }

        Out.WriteLine(Encoding.UTF8.GetString(buffer.ToArray()));
    }

    private T? Common<T>(string name) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name) is Option<T> option
            ? parsed.GetValue(option)
            : default;
}
