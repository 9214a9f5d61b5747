using System.Diagnostics;
using System.Runtime.InteropServices;

namespace TimeSegSim.Cluster.Workers;

/// <summary>Whether this process has been asked to checkpoint and stop, by a signal or by the clock.</summary>
internal sealed class StopSignal : IDisposable
{
    private const PosixSignal UserSignal1 = (PosixSignal)10;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly List<PosixSignalRegistration> registrations = [];
    private double signalledAt = double.PositiveInfinity;

    /// <summary>Seconds from this object's creation.</summary>
    public double Deadline { get; set; } = double.PositiveInfinity;

    public double Elapsed => clock.Elapsed.TotalSeconds;

    public double SecondsLeft => Math.Min(Deadline, Volatile.Read(ref signalledAt)) - Elapsed;

    public bool IsSet => SecondsLeft <= 0;

    public void Set() => Volatile.Write(ref signalledAt, Math.Min(signalledAt, Elapsed));

    /// <param name="interrupted">Called at the first Ctrl-C.</param>
    public void ListenForSignals(Action? interrupted)
    {
        foreach (
            var signal in OperatingSystem.IsLinux()
                ? new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, UserSignal1 }
                : [PosixSignal.SIGINT, PosixSignal.SIGTERM]
        )
        {
            registrations.Add(PosixSignalRegistration.Create(signal, context =>
                {
                    // Launchers may deliver one signal twice. A later Ctrl-C is a person who will not wait.
                    context.Cancel = signal != PosixSignal.SIGINT || Elapsed < signalledAt + 1;
                    if (signal == PosixSignal.SIGINT && !IsSet)
                        interrupted?.Invoke();
                    Set();
                }));
        }
    }

    public void Dispose() => registrations.ForEach(registration => registration.Dispose());
}
