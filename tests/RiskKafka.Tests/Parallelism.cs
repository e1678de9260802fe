// These tests mostly wait for Kafka's timers, so more of them run at once than there are cores.
[assembly: CollectionBehavior(MaxParallelThreads = 8)]
