using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Phynn.Testing;

/// <summary>
/// A web server on loopback that answers each request with whatever bytes a test gives it, and hangs up.
/// </summary>
internal sealed class LoopbackWebServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource stop = new();

    /// <param name="answer">
    /// Is given the path and the first byte that was asked for. Null leaves the client waiting.
    /// </param>
    public LoopbackWebServer(Func<string, int, byte[]?> answer)
    {
        listener.Start();
        Address = $"http://{listener.LocalEndpoint}";
        _ = Serve(answer, stop.Token);
    }

    public string Address { get; }

    public List<string> Requests { get; } = [];

    public static byte[] Response(byte[] body, string status = "200 OK", string headers = "")
    {
        var head = $"HTTP/1.1 {status}\r\n{headers}Connection: close\r\nContent-Length: {body.Length}\r\n\r\n";
        return [.. Encoding.ASCII.GetBytes(head), .. body];
    }

    public void Dispose()
    {
        stop.Cancel();
        stop.Dispose();
        listener.Dispose();
    }

    private async Task Serve(Func<string, int, byte[]?> answer, CancellationToken stopped)
    {
        while (true)
        {
            using var client = await listener.AcceptTcpClientAsync(stopped).ConfigureAwait(false);
            using var reader = new StreamReader(client.GetStream());
            var (path, from) = (reader.ReadLine()!.Split(' ')[1], 0);
            while (reader.ReadLine() is { Length: > 0 } header)
            {
                from = header.Split("Range: bytes=") is [_, var range]
                    ? int.Parse(range.TrimEnd('-'), provider: null)
                    : from;
            }

            Requests.Add(path);
            try
            {
                if (answer(path, from) is { } response)
                {
                    client.GetStream().Write(response);
                }
                else
                {
                    reader.ReadLine();
                }
            }
            catch (IOException)
            {
                // The client may hang up first.
            }
        }
    }
}
