using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Phynn.Studies.Sweeps;

/// <summary>Does the unfinished runs of a sweep on this machine, one on each core.</summary>
internal sealed class LocalRunner(TrialStore store, DataShelf shelf, bool keepModels, IListener listener)
{
    // Summing the shares locks them all, so it is not done for every batch of every thread.
    private const long MillisecondsBetweenReports = 50;

    private readonly ConcurrentDictionary<string, double> shares = [];
    private int ended;
    private long nextReport;

    public void Run(IReadOnlyList<Trial> pending, int cores, CancellationToken cancellation)
    {
        // A timing needs the machine to itself, and a bench can do one thing at a time.
        var alone = pending.ToLookup(trial => trial.Probes.Cost || trial.Experiment.HasDevice);
        var fit = (int)Math.Clamp(0.7 * MemoryLimit.Available / Math.Max(shelf.LargestNeed, 1), 1, cores);
        Run([.. alone[false]], fit, cores, pending.Count, cancellation);
        Run([.. alone[true]], 1, cores, pending.Count, cancellation);
    }

    private void Run(Trial[] trials, int atOnce, int cores, int total, CancellationToken cancellation)
    {
        atOnce = Math.Min(atOnce, trials.Length);
        var queue = new ConcurrentQueue<Trial>(trials);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? failure = null;
        var threads = Enumerable.Range(0, atOnce).Select(_ => new Thread(Work)).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        failure?.Throw();

        void Work()
        {
            try
            {
                while (queue.TryDequeue(out var trial))
                {
                    stop.Token.ThrowIfCancellationRequested();
                    var outcome = Execute(trial, cores / atOnce, now => Report(trial, now, total), stop.Token);
                    shares.TryRemove(trial.Id, out _);
                    listener.Status($"[{Interlocked.Increment(ref ended)}/{total}] {trial.Label}: {outcome}");
                }
            }
            catch (Exception fault)
            {
                // What no single run is to blame for, such as a full disk, ends them all.
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(fault), null);
                stop.Cancel();
            }
        }
    }

    private string Execute(Trial trial, int threads, Action<TrainingProgress> progress, CancellationToken cancellation)
    {
        using var claim = store.Claim(trial.Id);
        if (claim is null || store.IsFinished(trial.Id))
        {
            return "left to another process";
        }

        var result = Attempt(trial, threads, progress, cancellation);
        store.Write(trial.Id, result);
        if (result.IsFinished && !keepModels)
        {
            store.DropRunFolder(trial.Id);
        }

        return result switch
        {
            { Status: TrialStatus.Diverged } => $"diverged: {result.Message}",
            { Status: TrialStatus.Failed } => $"failed: {result.Message}",
            { Last: { } last } => FormattableString.Invariant($"test {Scores.Name(result.Task)} {last.TestScore:F4}"),
            _ => "timed",
        };
    }

    private TrialResult Attempt(
        Trial trial, int threads, Action<TrainingProgress> progress, CancellationToken cancellation)
    {
        try
        {
            var run = new TrialRun(trial, shelf.For(trial.Experiment), threads, listener);
            return run.Execute(store.RunFolder(trial.Id), progress, cancellation);
        }
        catch (Exception fault) when (fault is RunException or InputException or OutOfMemoryException)
        {
            cancellation.ThrowIfCancellationRequested();
            return new TrialResult(TrialStatus.Failed)
            {
                Label = trial.Label,
                Message = fault.Message,
                Version = Versions.Current,
            };
        }
    }

    private void Report(Trial trial, TrainingProgress now, int total)
    {
        shares[trial.Id] = (double)now.Updates / Math.Max(now.TotalUpdates, 1);
        if (Environment.TickCount64 >= nextReport)
        {
            nextReport = Environment.TickCount64 + MillisecondsBetweenReports;
            listener.Progress(Math.Min((ended + shares.Values.Sum()) / total, 1), $"{ended} of {total} runs");
        }
    }
}
