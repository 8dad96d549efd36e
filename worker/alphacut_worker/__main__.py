from alphacut_worker.process import main

main()
