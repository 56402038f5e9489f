namespace Phynn.Lab;

/// <summary>Repeats an attempt that ends in a <see cref="DeviceFault"/>, a bounded number of times.</summary>
/// <param name="Limit">How many attempts may follow the first.</param>
/// <param name="Notice">Hears of each fault that is retried.</param>
/// <param name="Recover">Drops what a failed attempt has left in an unknown state.</param>
/// <param name="Remedy">Ends the message of the last failure.</param>
internal sealed record Retry(int Limit, Action<string> Notice, Action Recover, string Remedy)
{
    /// <exception cref="RunException">Every attempt failed.</exception>
    public T Run<T>(Func<T> attempt, CancellationToken cancellation)
    {
        for (var failures = 1; ; failures++)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return attempt();
            }
            catch (DeviceFault fault)
            {
                Recover();
                cancellation.ThrowIfCancellationRequested();
                if (failures > Limit)
                {
                    var attempts = Quoted.Count(failures, "attempt");
                    throw new RunException($"{fault.Message}. Gave up after {attempts}. {Remedy}", fault);
                }

                Notice($"{fault.Message}. Trying again ({failures} of {Limit}).");
                cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(0.1 * Math.Pow(3, failures - 1), 10)));
            }
        }
    }
}
