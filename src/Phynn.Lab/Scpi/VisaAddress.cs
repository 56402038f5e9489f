using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace Phynn.Lab.Scpi;

/// <summary>A VISA resource of the SOCKET class, which is raw TCP.</summary>
internal sealed partial record VisaAddress(string Host, int Port)
{
    private const string Form =
        "Write \"TCPIP0::HOST::PORT::SOCKET\": the port is 4000 on Tektronix, 5025 on Keysight.";

    public static VisaAddress Parse(string text, string place)
    {
        var match = SocketResource().Match(text.Trim());
        if (!match.Success)
        {
            var cause = text.TrimEnd().EndsWith("::INSTR", StringComparison.OrdinalIgnoreCase)
                ? "names VXI-11, HiSLIP, USB or GPIB, and Phynn speaks raw sockets only"
                : "is not a VISA socket address";
            throw new InputException($"{place}: {Quoted.Text(text)} {cause}. {Form}");
        }

        var host = match.Groups["host"].Value;
        var port = int.Parse(match.Groups["port"].ValueSpan, CultureInfo.InvariantCulture);
        if (port is < 1 or > IPEndPoint.MaxPort || Uri.CheckHostName(host) == UriHostNameType.Unknown)
        {
            throw new InputException($"{place}: {Quoted.Text(text)} has an impossible host or port. {Form}");
        }

        return new VisaAddress(host, port);
    }

    public override string ToString() => $"TCPIP0::{(Host.Contains(':') ? $"[{Host}]" : Host)}::{Port}::SOCKET";

    [GeneratedRegex(
        @"\ATCPIP[0-9]{0,4}::(\[(?<host>[0-9a-f:.]{2,45})\]|(?<host>[a-z0-9._-]{1,253}))"
        + @"::(?<port>[0-9]{1,5})::SOCKET\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SocketResource();
}
