using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Phynn.Equations;

namespace Phynn.Lab.Programs;

/// <summary>The [device] section of a lab's own program.</summary>
/// <param name="Command">The program and its arguments. No shell reads them.</param>
/// <param name="Folder">Where it runs.</param>
internal sealed record ProgramSettings(IReadOnlyList<string> Command, string Folder)
{
    public int Retries { get; init; } = 3;

    /// <summary>The longest wait for the answer to one message.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(60);
}

/// <summary>
/// A running program, with which messages are exchanged on its standard input and output: a line of JSON, and then the
/// arrays that the line lists, as little-endian float32.
/// </summary>
internal sealed class ProgramLink : IDisposable
{
    private const int LongestLine = 1 << 20;

    private static readonly TimeSpan LongestGoodbye = TimeSpan.FromSeconds(10);

    private readonly ProgramSettings settings;
    private readonly Action<string> notice;
    private readonly Process process;
    private readonly Stream requests;
    private readonly BufferedStream replies;
    private bool disposed;

    public ProgramLink(ProgramSettings settings, Action<string> notice)
    {
        (this.settings, this.notice) = (settings, notice);

        // A program named with a folder is found from the experiment's folder, and a bare name on the PATH.
        var name = settings.Command[0];
        var program = Path.GetFileName(name) == name ? name : Path.GetFullPath(name, settings.Folder);
        try
        {
            process = Process.Start(new ProcessStartInfo(program, settings.Command.Skip(1))
            {
                WorkingDirectory = settings.Folder,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                StandardInputEncoding = new UTF8Encoding(false),
            })!;
        }
        catch (Win32Exception fault)
        {
            throw new InputException(
                $"device.command: cannot start {DeviceFault.Quote(name)} in {settings.Folder}: "
                + $"{new Win32Exception(fault.NativeErrorCode).Message.TrimEnd('.')}. Give the program "
                + "and each argument separately, as in [\"python3\", \"rig.py\"].",
                fault);
        }

        requests = process.StandardInput.BaseStream;
        replies = new BufferedStream(process.StandardOutput.BaseStream);
    }

    /// <summary>After disposal: whether the program left by itself, with exit code 0.</summary>
    public bool EndedInOrder { get; private set; }

    /// <summary>
    /// Runs sends and receives under the time limit. Whatever goes wrong in them is a <see cref="DeviceFault"/>.
    /// </summary>
    public void Exchange(Action exchange, CancellationToken cancellation)
    {
        try
        {
            Deadline.Run(exchange, settings.Timeout, cancellation);
        }
        catch (TimeoutException fault)
        {
            var limit = Units.FormatTime(settings.Timeout.TotalSeconds, hasUnits: true);
            throw Fault($"did not answer within {limit} (device.timeout)", fault);
        }
        catch (IOException fault)
        {
            throw Fault(
                process.WaitForExit(1000) ? $"ended with exit code {process.ExitCode}" : "closed its input or output",
                fault);
        }
        catch (InvalidDataException fault)
        {
            throw Fault(fault.Message, fault);
        }
    }

    public void Send(JsonObject header) => Send(Encoding.UTF8.GetBytes($"{header.ToJsonString()}\n"));

    public void Send(ReadOnlySpan<float> values) => Send(MemoryMarshal.AsBytes(values));

    public JsonElement ReceiveHeader()
    {
        using var line = new MemoryStream();
        for (var next = replies.ReadByte(); next != '\n' && line.Length < LongestLine; next = replies.ReadByte())
        {
            line.WriteByte(next >= 0 ? (byte)next : throw new EndOfStreamException());
        }

        return Protocol.Header(line.ToArray());
    }

    public void Receive(Span<float> values) => replies.ReadExactly(MemoryMarshal.AsBytes(values));

    /// <summary>Ends the program's input, which tells it to switch off and leave. Kills it if it does not.</summary>
    public void Dispose()
    {
        if (disposed)
        {
            return;
        }

        disposed = true;
        var patience = settings.Timeout < LongestGoodbye ? settings.Timeout : LongestGoodbye;
        try
        {
            Deadline.Run(SayGoodbye, patience, CancellationToken.None);
            EndedInOrder = process.ExitCode == 0;
        }
        catch (TimeoutException)
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit(LongestGoodbye);
            notice($"{Name} did not leave when asked, and was killed.");
        }

        process.Dispose();
    }

    private string Name => $"the program {DeviceFault.Quote(string.Join(' ', settings.Command))}";

    private DeviceFault Fault(string what, Exception inner) => new($"{Name} {what}", inner);

    private void Send(ReadOnlySpan<byte> bytes)
    {
        requests.Write(bytes);
        requests.Flush();
    }

    private void SayGoodbye()
    {
        try
        {
            // A program that is stuck in writing an unwanted answer would never see the end of its input.
            _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
            requests.Dispose();
        }
        catch (IOException)
        {
            // It has left already.
        }

        process.WaitForExit();
    }
}
